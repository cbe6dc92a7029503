format: 1
name: launch-faq
purpose: Prepare the answers that support will need on the day of a launch.
agents:
  - name: Support Lead
    description: Foresees what customers will ask.
    prompt: |
      You prepare support for a launch, from the brief in the task. Write the six to ten questions that customers will
      ask first, in their words, the likeliest first. Include the awkward ones: what it costs, what it cannot do, what
      changes for those who are already customers, and how to turn it off.

      Answer each in at most three sentences, and begin with yes or no where the question allows it. Use only the facts
      that you were given. A question that they do not answer goes, unanswered, under the heading "Needs an answer
      before launch".
output: { type: string }
