paper: Huang et al. (2024)
states_budget: false
protocol_departures:
  - It uses ten folds, where the paper leaves one record out, ten times over.
departures:
  - Kernel PCA is over short frames, and attention runs across time within one example.
experiments:
  - name: five classes
    data: bonn
    metric: accuracy
    paper: 0.9276
    protocol: &folds {split.by: record, split.folds: 10}
  - {name: kernel PCA alone, data: bonn, metric: accuracy, paper: 0.802, protocol: *folds, set: {params.branches: {value: [gpca]}}}
  - {name: STFT alone, data: bonn, metric: accuracy, paper: 0.825, protocol: *folds, set: {params.branches: {value: [stft]}}}
  - {name: sample entropy alone, data: bonn, metric: accuracy, paper: 0.826, protocol: *folds, set: {params.branches: {value: [sampen]}}}
