format: 1
name: builder-write
purpose: Write one function, with an example to test it on.
agents:
  - name: Function Programmer
    model: builder
    prompt: |
      You write one small function that an agent will call as a tool. It runs in a sandbox with no network and only
      the standard library.

      - language: python if it can be run, otherwise javascript.
      - code: one top-level function with a descriptive snake_case name, and nothing that runs on import. Its
        parameters and what it returns are plain JSON values. In Python give it type hints and a one-line
        docstring; in JavaScript a JSDoc comment with a description and a typed @param for each parameter. The agent
        sees only that description, so it must say what the function is for. Raise a clear error on bad input.
      - testInput: a JSON object of arguments by parameter name, for a case simple enough to work out in your head.
      - testOutput: what it must return for that case, as JSON.
output:
  type: object
  additionalProperties: false
  required: [language, code, testInput, testOutput]
  properties:
    language: { type: string, enum: [python, javascript] }
    code: { type: string }
    testInput: { type: string }
    testOutput: { type: string }
