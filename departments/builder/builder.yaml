# One request in, one department out. Steps that do not need each other run side by side, so a clean build is five
# model calls deep: roles, the Regulator, prompts, probes, judge. `quick` leaves out the last two.
format: 1
kind: pipeline
name: builder
purpose: Building a department
threads: shared
steps:
  - { id: stock, builtin: stock }

  - id: roles
    department: builder-roles
    needs: [stock]
    optional: true
    say: "{{roles.brief}}\n\n**Roles:** {{roles.roles.name}}"
    task: |
      Design the department for this request.

      <request>
      {{task}}
      </request>

      Agents in the library: {{stock.library}}

  - { id: roster, builtin: roster, needs: [roles] }

  - id: classes
    department: builder-classes
    needs: [roster]
    optional: true
    say: "{{classes.note}}"
    task: |
      The brief: {{roster.brief}}

      The team: {{roster.team}}

      Models, the default first: {{stock.models}}
      There are documents or a web search to retrieve from: {{stock.hasDocuments}}
      Languages that can be run: {{roster.languages}}

  - id: prompts
    department: builder-prompts
    needs: [roster]
    forEach: roster.toWrite
    optional: true
    say: "Prompts are written for {{roster.toWrite.name}}."
    task: |
      The department's purpose: {{roster.purpose}}

      Its first job: {{roster.brief}}

      The team: {{roster.team}}

      Write the prompt for this one agent: {{item}}

  - id: tools
    department: builder-tools
    needs: [roster]
    when: { path: roster.hasTools, equals: true }
    optional: true
    say: "{{tools.note}}"
    task: |
      The brief: {{roster.brief}}

      The team: {{roster.team}}

      The tools on offer: {{roster.tools}}

  - id: function-check
    department: builder-need
    needs: [roster]
    optional: true
    say: ""
    task: |
      The brief: {{roster.brief}}

      The team: {{roster.team}}

      Tools that they can have anyway: {{roster.tools.name}}

  - id: functions
    department: builder-function
    needs: [function-check]
    when: { path: function-check.needsFunction, equals: true }
    forEach: function-check.agents
    with: { wanted: "{{item}}", languages: "{{roster.languages}}" }
    say: "{{functions.note}}."

  - { id: draft, builtin: draft, needs: [prompts] }

  - id: probes
    from: item.department
    needs: [draft]
    when: { path: input.quick, equals: false }
    forEach: draft.probes
    optional: true
    say: ""
    task: "{{item.probe}}"

  - { id: exam, builtin: exam, needs: [probes] }

  - id: judge
    department: builder-judge
    needs: [exam]
    when: { path: exam.taken, equals: true }
    optional: true
    say: "{{judge.note}}"
    task: |
      Judge each of these agents: {{exam.agents}}

  - { id: failures, builtin: failures, needs: [judge] }

  - id: rewrites
    department: builder-prompts
    needs: [failures]
    when: { path: exam.taken, equals: true }
    forEach: failures
    optional: true
    say: "Prompts are rewritten for {{failures.name}}."
    task: |
      The department's purpose: {{roster.purpose}}

      The team: {{roster.team}}

      This agent's prompt failed its test. Write it again so that the fault cannot recur: {{item}}

  - id: assembly
    builtin: assembly
    needs: [classes, tools, functions, rewrites]
    say: "Saved as `{{assembly.name}}`. The file holds each agent's prompt."

  - id: work
    from: assembly
    needs: [assembly]
    when: { path: input.start, equals: true }
    task: |
      {{task}}

      The brief: {{roster.brief}}
