description: The CNN-LSTM trained with and without the postictal class; needs --task stages
trainable: cnn_lstm
sampler: grid
augment: {share: 0}  # as in the paper
params:
  window: 10
  overlap: 0.75
  balance: 5
  epochs: 16
  epoch_windows: 512
  untrained: [null, postictal]  # both are scored on all four stages
