# One agent needs a function: find one, or else write one and test it in the sandbox, with one chance to mend it.
format: 1
kind: pipeline
name: builder-function
purpose: Finding or writing a function
threads: shared
steps:
  - { id: candidates, builtin: candidates }

  - id: find
    department: builder-find
    needs: [candidates]
    optional: true
    task: |
      The job: {{input.wanted.job}}

      The functions on offer: {{candidates}}

  - id: write
    department: builder-write
    needs: [find]
    when: { path: find.found, equals: null }
    optional: true
    task: |
      The job: {{input.wanted.job}}

      Languages that can be run: {{input.languages}}

  - { id: trial, builtin: trial, needs: [write], when: { path: find.found, equals: null } }

  - id: mend
    department: builder-write
    needs: [trial]
    when: { path: trial.ok, equals: false }
    optional: true
    task: |
      The job: {{input.wanted.job}}

      Languages that can be run: {{input.languages}}

      This attempt failed its test: {{write}}

      What went wrong: {{trial.problem}}

      Work out whether the code or the expected output is at fault, and give the whole answer again.

  - { id: retrial, builtin: trial, needs: [mend], when: { path: trial.ok, equals: false } }

  - { id: equipment, builtin: equipment, needs: [retrial] }
