trainers:
  - { name: node-forest, command: [node, train.mjs] }
