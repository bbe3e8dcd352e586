description: A very small CNN-LSTM over a reordered STFT, for four stages (Zhang et al. 2024)
trainable: cnn_lstm
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [10, 5]  # seconds
  overlap: 0.75
  balance: 5
  stft_window: [0.5, 1, 2]  # seconds
  reorder: [true, false]
  filters: [8, 12, 16]
  lstm_width: [8, 16, 32]
  hidden_width: [8, 16, 32]
  learning_rate: {low: 0.005, high: 0.03, log: true}
  epochs: 16  # with `--set params.budget=paper`, 300 epochs of every window
  epoch_windows: 512
first:  # the paper's setting
  window: 10
  stft_window: 1
  reorder: true
  filters: 8
  lstm_width: 16
  hidden_width: 16
  learning_rate: 0.01
