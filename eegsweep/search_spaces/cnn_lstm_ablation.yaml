description: The CNN-LSTM's ablation, with and without the reordering of the spectrum
trainable: cnn_lstm
sampler: grid
params:
  window: 10
  overlap: 0.75
  balance: 5
  epochs: 16
  epoch_windows: 512
  reorder: [true, false]
