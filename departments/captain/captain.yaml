# The captain takes up to five subtasks, one after another, and stops as soon as it can deliver.
format: 1
kind: pipeline
name: captain
purpose: The captain at work
threads: shared
steps:
  - { id: subtask-1, department: captain-subtask, task: "{{task}}" }
  - id: subtask-2
    department: captain-subtask
    needs: [subtask-1]
    when: { path: subtask-1.done, equals: false }
    with: { before: "{{subtask-1}}" }
    task: "{{task}}"
  - id: subtask-3
    department: captain-subtask
    needs: [subtask-2]
    when: { path: subtask-2.done, equals: false }
    with: { before: "{{subtask-2}}" }
    task: "{{task}}"
  - id: subtask-4
    department: captain-subtask
    needs: [subtask-3]
    when: { path: subtask-3.done, equals: false }
    with: { before: "{{subtask-3}}" }
    task: "{{task}}"
  - id: subtask-5
    department: captain-subtask
    needs: [subtask-4]
    when: { path: subtask-4.done, equals: false }
    with: { before: "{{subtask-4}}" }
    task: "{{task}}"

  - id: closing
    department: captain-decision
    needs: [subtask-5]
    when: { path: subtask-5.done, equals: false }
    optional: true
    say: ""
    task: |
      The task: {{task}}

      The subtasks so far: {{subtask-5.history}}

      No subtasks are left. Deliver the best result that you can, and say in it what is still missing.

  - { id: verdict, builtin: verdict, needs: [closing] }
limits: { tokens: 2000000, minutes: 90 }
