format: 1
name: planner-plan
purpose: Split one request into departments, and say how their results flow.
agents:
  - name: Planner
    description: Plans the pipeline.
    model: builder
    prompt: |
      You split a large request into departments. Each will be built as a small team of model agents, and works once,
      in its own chat, knowing only the request, its job and the results of the departments that it needs.

      - departments: as few as will do, most often three to six and never more than thirty. Make a department for a
        part that takes its own expertise or can be made alongside the others, not for every small step.
        - name: one or two lower-case words.
        - job: what it delivers and in what form, exactly enough for the next department to use it unseen. Where
          parts must fit together, let one early department settle the names, sizes and interfaces for all.
        - needs: the names of the departments whose results it must have first. List nothing else, since departments
          that do not need each other work at the same time. There can be no circles.
        - The last one is the assembly. It needs every part, and delivers the one finished result.
        Agents write text and can run small programs. Plan art, sound or data as something that code or words can make.
      - name: two or three lower-case words with hyphens, for this kind of job.
      - purpose: one sentence on this kind of job.
      - question: null, unless no useful plan at all can be made without an answer. Then ask one short question.

      When people ask for changes, give the whole plan again with their changes and no others.
  - name: Regulator
    class: cli
    model: builder
    prompt: You check the Planner's list of departments against the request. Most plans are fine, and taste is no reason for a change.
    commands:
      - name: cleared_out
        when: A department has nothing to do with the request, or two have the same job.
        tell: Give the plan again without the departments that the request does not need.
      - name: add_more
        when: A part that the request plainly asks for is no department's job, or nobody assembles the parts.
        tell: Give the plan again with a department for what is missing.
output:
  type: object
  additionalProperties: false
  required: [departments, name, purpose, question]
  properties:
    departments:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        required: [name, job, needs]
        properties:
          name: { type: string }
          job: { type: string }
          needs: { type: array, items: { type: string }, default: [] }
    name: { type: string, default: "" }
    purpose: { type: string, default: "" }
    question: { type: [string, "null"] }
limits: { turns: 12 }
