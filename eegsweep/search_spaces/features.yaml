description: The papers' features, joined and pooled over channels, into extra trees, an SVM or ridge
trainable: features
metric: balanced_accuracy
sampler: tpe
trials: 40
params:
  window: [null, 2, 4, 8, 16]  # seconds; null is a whole labelled segment, or 4 s of a recording
  overlap: 0
  balance: 5
  groups:
    - [bands, multi_domain, amplitudes, entropy, spectrum, rhythm]
    - [bands, multi_domain, amplitudes, entropy]
    - [bands, spectrum, rhythm]
    - [spectrum]
  spectrum_frame: [0.5, 2]  # seconds
  classifier: [extra_trees, svm, ridge]
  min_leaf: {low: 1, high: 10, log: true, when: {classifier: extra_trees}}
  max_features: {low: 0.03, high: 0.3, log: true, when: {classifier: extra_trees}}
  svm_c: {low: 0.3, high: 100.0, log: true, when: {classifier: svm}}
  svm_gamma: {low: 0.1, high: 3.0, log: true, when: {classifier: svm}}
first:
  window: 4
  classifier: svm
  svm_c: 10.0
  svm_gamma: 1.0
