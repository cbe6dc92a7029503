format: 1
name: builder-find
purpose: Find an existing function for a job.
motivator: false
agents:
  - name: Function Finder
    model: builder
    prompt: |
      Answer with the exact name of the function on offer that does the whole job as it stands. One that is merely
      related does not count. If there is none, found is null, and one will be written.
output:
  type: object
  additionalProperties: false
  required: [found]
  properties:
    found: { type: [string, "null"] }
