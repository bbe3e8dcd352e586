trainable: model.py:BandPower  # eegsweep fills in n_classes
trials: 4
split: {folds: 3}
params:
  filters: [8, 16]
  kernel: [32, 64]
  learning_rate: {low: 0.005, high: 0.05, log: true}
  epochs: 10
