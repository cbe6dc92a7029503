format: 1
kind: pipeline
name: image-research
purpose: Work out what an attached image shows, then research it and answer with sources.
steps:
  - { id: analysis, department: image-analysis }
  - id: research
    department: research
    needs: [analysis]
    task: >-
      Answer the request below about an image, starting from the analysis of that image. Test its guesses before you
      build on them, and follow up its questions. If the request asks nothing in particular, explain what the image
      shows and what is worth knowing about it.
