description: Band powers and simple statistics into extra trees, an SVM or logistic regression
trainable: baseline
metric: balanced_accuracy
sampler: tpe
trials: 30
params:
  window: null  # seconds; null is a whole labelled segment, or 4 s of an annotated recording
  overlap: 0
  balance: 5  # no class trains on more than so many times the windows of the rarest
  classifier: [extra_trees, svm, logistic]
  min_leaf: {low: 1, high: 20, log: true, when: {classifier: extra_trees}}
  max_features: {low: 0.1, high: 0.6, when: {classifier: extra_trees}}
  svm_c: {low: 0.1, high: 300.0, log: true, when: {classifier: svm}}
  svm_gamma: {low: 0.03, high: 3.0, log: true, when: {classifier: svm}}
  logistic_c: {low: 0.001, high: 30.0, log: true, when: {classifier: logistic}}
first:
  classifier: extra_trees
  min_leaf: 1
  max_features: 0.3
