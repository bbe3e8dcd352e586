description: One small network over every channel's features, pooled over channels
trainable: channelwise
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [null, 2, 4, 8, 16]  # seconds; null is a whole labelled segment, or 4 s of a recording
  overlap: 0
  balance: 5
  width: [48, 24, 96]
  feature_noise: {low: 0.3, high: 1.2}
  relearn: [false, true]
  epochs: [16, 8, 24]
first:
  window: 4
  feature_noise: 0.6
