paper: Huang et al. (2024)
experiments:
  - name: five classes
    data: bonn
    metric: accuracy
    paper: 0.9276
    protocol: &folds {split.by: record, split.folds: 10}
    note: The paper leaves one record out, ten times over. We use ten folds.
  - {name: kernel PCA alone, data: bonn, metric: accuracy, paper: 0.802, protocol: *folds, set: {params.branches: {value: [gpca]}}}
  - {name: STFT alone, data: bonn, metric: accuracy, paper: 0.825, protocol: *folds, set: {params.branches: {value: [stft]}}}
  - {name: sample entropy alone, data: bonn, metric: accuracy, paper: 0.826, protocol: *folds, set: {params.branches: {value: [sampen]}}}
