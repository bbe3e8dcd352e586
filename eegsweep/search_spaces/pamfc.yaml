description: Convolutions at several scales beside an Informer, fused dynamically (Wang and Wang 2026)
trainable: pamfc
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [null, 2]  # seconds; null is a whole labelled segment, or 4 s of an annotated recording
  overlap: 0
  seizure_overlap: [null, 0.5, 0.75]  # null is as `overlap`
  noise: [0, 0.1]
  balance: [1, 5]
  highpass: [null, 3]
  lowpass: [null, 30]
  pre_emphasis: [false, true]
  length: [24, 64]
  patience: [10, 50, null]
  fusion: [dynamic, concat, mean, self_attention, cross_attention]
  heads: [1, 2, 4]
  factor: [3, 5]
  budget: laptop  # `paper` also brings the paper's learning rate
  learning_rate: {low: 7e-4, high: 3e-3, log: true, when: {budget: laptop}}
first:  # the paper's setting
  window: null
  seizure_overlap: 0.75
  noise: 0.1
  balance: 1
  highpass: null
  lowpass: null
  patience: 50
  pre_emphasis: false
  length: 64
  fusion: dynamic
  heads: 2
  factor: 5
  learning_rate: 1.5e-3
