description: A Bi-LSTM and channel correlations, fused by cross-attention (Li et al. 2025)
trainable: tsfa
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [1, 2, 4]  # seconds
  overlap: [0, 0.5]
  balance: [2, 3, 4]
  highpass: 0.5
  lowpass: 50
  ica: [true, false]
  temporal_input: [samples, spectra]
  steps: [4, 8]
  hidden: [16, 32]
  neighbourhood: [3, 5]
  fusion: [cross_attention, concat, mean, dynamic, self_attention]
  heads: {choices: [1, 4], when: {fusion: [cross_attention, self_attention]}}
  learning_rate: {low: 0.001, high: 0.01, log: true}
  patience: [5, null]
  anneal: {value: true, when: {patience: [null]}}
  epochs: 10  # `--set params.budget=paper` gives 50, over every window
  epoch_windows: 1024
  batch_size: 64
first:  # the paper's setting
  window: 1
  overlap: 0
  balance: 3
  ica: true
  temporal_input: samples
  steps: 8
  hidden: 32
  neighbourhood: 3
  fusion: cross_attention
  heads: 1
  learning_rate: 0.001
  patience: 5
