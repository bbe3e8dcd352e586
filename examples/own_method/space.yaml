trainable: method.py:SpectralForest
sampler: grid
split: {folds: 3}
params:
  seconds: [0.5, 1]
  min_leaf: [1, 4]
