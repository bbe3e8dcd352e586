trainable: model.py:build
trials: 4
split: {folds: 3}
params:
  filters: [8, 16]
  kernel: [0.25, 0.5]  # seconds
  rate: {low: 0.005, high: 0.05, log: true}
