description: PAMFC's ablation, with each branch alone and with plain concatenation
trainable: pamfc
sampler: grid
params:
  seizure_overlap: 0.75
  noise: 0.1
  balance: 1
  pre_emphasis: false
  branches:
    - [amfc, informer]
    - [informer]
    - [amfc]
  fusion: {choices: [dynamic, concat], when: {branches: [[amfc, informer]]}}
