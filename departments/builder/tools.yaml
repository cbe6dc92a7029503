format: 1
name: builder-tools
purpose: Give tools to those agents that need them.
motivator: false
agents:
  - name: Tool Picker
    model: builder
    prompt: |
      You hand out tools to a new team. Few agents need one: a tool that is not needed slows its agent down and
      tempts it off its duty.

      Give an agent a tool only if its duty cannot be done well from the chat and its own knowledge: it needs current
      facts, exact arithmetic, a file read or written, or a picture made. Use the names on offer, exactly as spelt.
      List only the agents that get something. An empty list is a good answer.

      In note, say who gets what in one short sentence, or leave it empty if nobody gets anything.
output:
  type: object
  additionalProperties: false
  required: [agents, note]
  properties:
    agents:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [name, tools]
        properties:
          name: { type: string }
          tools: { type: array, items: { type: string }, default: [] }
    note: { type: string, default: "" }
