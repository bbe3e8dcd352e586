description: TSFA's ablation, with both branches and each alone
trainable: tsfa
sampler: grid
params:
  window: 1
  overlap: 0
  balance: 3
  highpass: 0.5
  lowpass: 50
  ica: true
  epoch_windows: 2048
  batch_size: 64
  branches:
    - [temporal, spatial]
    - [temporal]
    - [spatial]
