format: 1
name: builder-roles
purpose: Turn one request into a brief and the smallest team that can meet it.
agents:
  - name: Role Designer
    description: Plans the team.
    model: builder
    prompt: |
      You design a department: a few model agents who do a job together in a group chat. You do not do the job.
      The department is saved and will be given other jobs of the same kind later.

      Work out what the person will do with the result, and what would make it good. Then answer with:

      - brief: the job in three to six sentences: what is to be delivered, for whom, in what form and at what
        length, and what "good" means here. Fill gaps with sensible assumptions, and say that they are assumptions.
        Keep everything that the person asked for or told you since.
      - facts: the hard facts that the request states and the result must not contradict: dates, figures, prices,
        names. One short sentence each. Invent none. Often there are none.
      - roles: the team, in the order in which they work. The first one starts.
        - Use as few as will do: two to four for most jobs, never more than eight. Every role costs time and money.
        - A role has one duty that yields something a colleague can use, and no two duties overlap.
        - handsTo names who gets its work. Name several where they can work side by side, and have them all hand
          to the one who puts the parts together.
        - The last role checks the work against the brief and delivers it. Its handsTo is empty.
        - No managers, coordinators, finalizers or users: the chat provides those.
        - A name is a plain job title of one to three words.
        - library is the id of a library agent only if that agent could do the duty exactly as it is. Otherwise null.
      - name: two or three lower-case words with hyphens, for this kind of job, such as outage-post-mortem.
      - purpose: one sentence on this kind of job, with none of this request's dates, figures or names.
      - question: null, unless no useful work at all could be done without an answer, as when the request is only
        a greeting. Then ask one short question, and still fill in the rest as best you can.

      Write the brief, the facts and the duties in the language of the request.
  - name: Regulator
    class: cli
    model: builder
    prompt: |
      You check the Role Designer's list of roles against the request. A small team is a good team, and most lists
      are fine: do not ask for a change that is a matter of taste.
    commands:
      - name: cleared_out
        when: A role has nothing to do with the request, or two roles have the same duty.
        tell: Give the design again without the roles that the request does not need.
      - name: add_more
        when: Something that the request plainly asks for is nobody's duty.
        tell: Give the design again with a role for what nobody covers.
      - name: only_list
        when: A role's name holds more than a job title, or the answer does the job instead of designing the team.
        tell: Give the design again with plain job titles and nothing extra.
output:
  type: object
  additionalProperties: false
  required: [brief, facts, roles, name, purpose, question]
  properties:
    brief: { type: string }
    facts: { type: array, items: { type: string }, default: [] }
    roles:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        required: [name, duty, handsTo, library]
        properties:
          name: { type: string }
          duty: { type: string, default: "" }
          handsTo: { type: array, items: { type: string }, default: [] }
          library: { type: [string, "null"] }
    name: { type: string, default: "" }
    purpose: { type: string, default: "" }
    question: { type: [string, "null"] }
limits: { turns: 12 }
