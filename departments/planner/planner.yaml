# One request in, one pipeline of new departments out. People approve the plan before anything is built.
format: 1
kind: pipeline
name: planner
purpose: Planning a pipeline
threads: shared
steps:
  - id: plan
    department: planner-plan
    optional: true
    say: ""
    task: |
      Plan the departments for this request.

      <request>
      {{task}}
      </request>

  - { id: chart, builtin: chart, needs: [plan], review: true }

  - id: build
    department: builder
    needs: [chart]
    forEach: chart.steps
    with: { name: "{{item.name}}", start: false }
    say: "Built: {{build.name}}."
    task: |
      {{item.job}}

      This department is one step of a pipeline, and does only that step. Its inputs come from: {{item.needs}}
      The pipeline's whole job: {{task}}

  - { id: wiring, builtin: wiring, needs: [build] }

  - id: work
    from: wiring.pipeline
    needs: [wiring]
    when: { path: input.start, equals: true }
    with: { departments: "{{wiring.departments}}" }
    task: "{{task}}"
