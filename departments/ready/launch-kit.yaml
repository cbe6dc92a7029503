format: 1
kind: pipeline
name: launch-kit
purpose: Turn notes on a product or a feature into an announcement, short posts and a support FAQ that agree with each other.
steps:
  - { id: brief, department: launch-brief }
  - { id: announcement, department: launch-announcement, needs: [brief] }
  - { id: posts, department: launch-posts, needs: [brief] }
  - { id: faq, department: launch-faq, needs: [brief] }
  - { id: assembly, department: launch-assembly, needs: [brief, announcement, posts, faq] }
