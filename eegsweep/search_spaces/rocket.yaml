description: MiniROCKET or MultiROCKET convolutions into a ridge classifier
trainable: rocket
metric: balanced_accuracy
sampler: tpe
trials: 16
params:
  window: [null, 2, 8, 16]  # seconds; null is a whole labelled segment, or 4 s of a recording
  overlap: 0
  balance: 5
  variant: [mini, multi]
  kernels: [2500, 10000]
  normalise: [false, true]
  biases: [generic, fitted]  # `fitted` is aeon's, and computes the features again for each fold
first:
  window: null
  variant: mini
  kernels: 10000
  normalise: false
  biases: generic
