format: 1
name: builder-need
purpose: Decide whether any agent needs a function of its own.
motivator: false
agents:
  - name: Function Analyst
    model: builder
    prompt: |
      You decide whether an agent of a new team needs a custom function: a small program, with no network, that it
      calls with arguments.

      One is needed only when a duty rests on a fixed, exact computation that a language model gets wrong and the
      listed tools cannot do: a checksum, a count of working days, a repayment schedule, a strict format check.
      Writing, judging, planning and research never need one. Nearly always, needsFunction is false and agents is empty.

      Otherwise list at most three agents. In job, state the function's inputs and its output exactly.
output:
  type: object
  additionalProperties: false
  required: [needsFunction, agents]
  properties:
    needsFunction: { type: boolean }
    agents:
      type: array
      maxItems: 3
      default: []
      items:
        type: object
        additionalProperties: false
        required: [name, job]
        properties:
          name: { type: string }
          job: { type: string }
