paper: Li et al. (2025)
set: {params.epochs: 50}
departures:
  - >-
    The band-pass filters each 1 s window by itself, where the paper filters the whole recording.
    So its 0.5 Hz edge does little more than remove each window's offset.
  - A step of the Bi-LSTM is an eighth of a window, where the paper's is one sample.
experiments:
  - name: CHB-MIT, ten folds
    data: chbmit
    task: detection
    metric: accuracy
    paper: 0.9715
    protocol: &folds {split.by: window, split.folds: 10, score_by: window}
    note: &counted >-
      The paper scores 2 to 4 background windows for each seizure window. We score all of them,
      so background weighs more in our accuracy.
  - {name: "CHB-MIT, ten folds, sensitivity", data: chbmit, task: detection, metric: sensitivity, paper: 0.9706, protocol: *folds}
  - name: CHB-MIT, one patient left out
    data: chbmit
    task: detection
    metric: accuracy
    paper: 0.9286
    protocol: &patients {split.by: patient, split.folds: leave_one_out, score_by: window}
    note: *counted
  - {name: "Siena, ten folds", data: siena, task: detection, metric: accuracy, paper: 0.9822, protocol: *folds, note: *counted}
  - {name: "Siena, one patient left out", data: siena, task: detection, metric: accuracy, paper: 0.9165, protocol: *patients, note: *counted}
  - name: temporal branch alone
    data: chbmit
    task: detection
    metric: accuracy
    paper: 0.9454
    protocol: *folds
    set: {params.branches: {value: [temporal]}}
    note: &ablated The paper does not name its ablation's data or split. We take CHB-MIT in ten folds.
  - name: spatial branch alone
    data: chbmit
    task: detection
    metric: accuracy
    paper: 0.9179
    protocol: *folds
    set: {params.branches: {value: [spatial]}}
    note: *ablated
