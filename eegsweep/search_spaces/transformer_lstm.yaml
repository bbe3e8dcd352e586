description: 33 features, ranked by MIC, into a Transformer and an LSTM (Yuan et al. 2026)
trainable: transformer_lstm
metric: balanced_accuracy
sampler: tpe
trials: 24
params:
  window: [null, 8]  # seconds; null is a whole labelled segment, or 4 s of an annotated recording
  overlap: 0.75
  balance: 5
  denoising: [band, shrink, none]
  wavelet: [db4, db2, sym5]
  top_k: [10, 12, 15, 20, 25, 30]
  heads: [2, 4, 8]
  width: [16, 24, 32, 40, 48, 128]
  # Width 128 is the paper's network and training. Narrower ones are shallow, and train for longer.
  learning_rate: {low: 0.003, high: 0.02, log: true, when: &narrow {width: [16, 24, 32, 40, 48]}}
  feature_noise: {low: 0.0, high: 0.3, when: *narrow}
  layers: {value: 1, when: *narrow}
  lstm_layers: {value: 1, when: *narrow}
  feed_forward: {value: 2, when: *narrow}
  dropout: {value: 0.0, when: *narrow}
  epochs: {value: 25, when: *narrow}
  epoch_windows: {value: 1024, when: *narrow}
  budget: laptop
  patience: {value: null, when: {<<: *narrow, budget: laptop}}
  batch_size: {value: 64, when: *narrow}
  weight_decay: {value: 0.05, when: *narrow}
  anneal: {value: true, when: *narrow}
first:  # the paper's
  window: null
  denoising: band
  wavelet: db4
  top_k: 30
  heads: 8
  width: 128
