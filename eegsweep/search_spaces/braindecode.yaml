description: Three small networks of braindecode, an optional extra
metric: balanced_accuracy
sampler: tpe
trials: 12
params:  # of every family
  window: 4  # seconds
  overlap: 0
  balance: 5
families:
  eegnet:
    trainable: braindecode:EEGNet
    params:
      F1: [8, 16]
      kernel_length: [32, 64]
      drop_prob: [0.1, 0.25]
      learning_rate: &rates {low: 0.002, high: 0.02, log: true}
      epochs: 15
  shallow:
    trainable: braindecode:ShallowFBCSPNet
    params:
      n_filters_time: 16
      n_filters_spat: [16, 32]
      drop_prob: [0.25, 0.5]
      learning_rate: *rates
      epochs: 15
  tcnet:
    trainable: braindecode:EEGTCNet
    params:
      filter_1: [8, 16]
      kern_length: [32, 64]
      drop_prob: [0.1, 0.3]
      learning_rate: *rates
      epochs: 15
