description: Covariances between channels, by band, in tangent space
trainable: riemann
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [null, 2, 8, 16]  # seconds; null is a whole labelled segment, or 4 s of a recording
  overlap: 0
  balance: 5
  bands: [clinical, broad]
  shrinkage: [0.01, 0.05, 0.2]
  classifier: [ridge, svm]
  svm_c: {low: 0.3, high: 100.0, log: true, when: {classifier: svm}}
  svm_gamma: {low: 0.1, high: 3.0, log: true, when: {classifier: svm}}
first:
  window: null
  bands: clinical
  shrinkage: 0.05
  classifier: ridge
