description: Every family of models, searched together and blended
metric: balanced_accuracy
sampler: tpe
test: auto
ensemble: true
starts: true  # a portfolio of settings that complement each other goes first
trials: 100
params:  # of every family
  # Seconds. null is a whole labelled segment, or 4 s of an annotated recording.
  window: &windows [null, 2, 4, 8, 16]
  overlap: 0
  balance: 5
families:  # cheapest first
  baseline:
  multiview:
  minirocket:
    space: rocket
    params: {variant: mini}
  pooled_svm:
    space: features
    params: {classifier: svm}
  pooled_trees:
    space: features
    params: {classifier: extra_trees}
  by_channel:  # for what shows at a fixed place on the head
    trainable: features
    params:
      window: *windows
      groups: [[bands], [spectrum], [bands, spectrum]]
      channel_features: each
      classifier: [svm, ridge]
      svm_c: {low: 0.3, high: 100.0, log: true, when: {classifier: svm}}
      svm_gamma: {low: 0.1, high: 3.0, log: true, when: {classifier: svm}}
    first: {window: 4, svm_c: 10.0, svm_gamma: 1.0}
  channelwise:
  riemann:
  multirocket:
    trainable: rocket
    params:
      variant: multi
      kernels: 2500
      normalise: [false, true]
      biases: [generic, fitted]
    # It starts from shape alone, so as to err differently from minirocket.
    first: {normalise: true}
  tsfa:
    trainable: tsfa
    params:
      window: *windows
      highpass: 0.5
      lowpass: 50
      temporal_input: spectra
      steps: [4, 8]
      hidden: [16, 32]
      fusion: [cross_attention, concat]
      learning_rate: {low: 0.002, high: 0.01, log: true}
      anneal: true
      patience: null
      epochs: [8, 16]
      epoch_windows: 1024
      batch_size: 64
    first: {window: 4, learning_rate: 0.005}
  transformer_lstm:
    trainable: transformer_lstm
    params:
      window: *windows
      denoising: [none, band]
      top_k: [15, 10, 20]
      width: [16, 32]
      heads: 2
      layers: 1
      lstm_layers: 1
      feed_forward: 2
      dropout: 0.0
      feature_noise: {low: 0.0, high: 0.3}
      learning_rate: {low: 0.003, high: 0.02, log: true}
      weight_decay: 0.05
      anneal: true
      patience: null
      epochs: [15, 25]
      epoch_windows: 1024
      batch_size: 64
    first: {window: 8, feature_noise: 0.1, learning_rate: 0.01}
  cnn_lstm:
    trainable: cnn_lstm
    params:
      window: *windows
      stft_window: [1, 0.5]
      filters: [12, 8, 16]
      lstm_width: [16, 32]
      learning_rate: {low: 0.005, high: 0.03, log: true}
      epochs: [12, 24]
      epoch_windows: 512
    first: {window: 4, learning_rate: 0.01}
  mmff:
    trainable: mmff
    params:
      gpca_landmarks: 128
      stft_window: [64, 128, 256]
      stft_step: 16
      sampen_overlap: 0.6
      fusion: [self_attention, concat]
      svm_c: {low: 0.3, high: 30.0, log: true}
      epochs: [12, 24]
      epoch_windows: 1024
    first: {svm_c: 1.0}
  pamfc:
    trainable: pamfc
    params:
      length: [64, 32]
      fusion: [dynamic, concat]
      learning_rate: {low: 0.001, high: 0.005, log: true}
      patience: null
      epochs: [10, 20]
    first: {learning_rate: 0.003}
