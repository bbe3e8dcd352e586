paper: Zhang et al. (2024)
set:
  patients: [chb01, chb02, chb03, chb04, chb05, chb07, chb08, chb09, chb10, chb22]
  channels: bipolar
  labels.preictal: 1500
  labels.postictal: 1500
  labels.gap: 3600
  labels.training_hours: [[5, 9], [20, 24]]  # the paper says only "morning and evening"
  # The paper gives no step for ictal windows. Its Fig. 5 counts about half as many of them as of
  # each other stage.
  params.overlap: 0
  params.seizure_overlap: 0.8
  params.balance: 2
  params.epochs: 30
  params.epoch_windows: 2048
departures:
  - The widths, the learning rate and the hours of training are ours, since the paper gives none.
experiments:
  - name: four stages
    data: chbmit
    task: stages
    metric: accuracy
    paper: 0.9844
    protocol: &windows {split.by: window, split.folds: 5, split.per_patient: true, score_by: window}
    note: The paper scores stages of similar sizes. Ours keep their true, mostly interictal, shares.
  - name: four stages, balanced
    data: chbmit
    task: stages
    metric: balanced_accuracy
    paper: 0.9861
    protocol: *windows
    note: The paper's figure is the mean of the four sensitivities in its confusion matrix.
  - {name: prediction sensitivity, data: chbmit, task: stages, metric: prediction_sensitivity, paper: 0.979, protocol: *windows}
  - {name: prediction specificity, data: chbmit, task: stages, metric: prediction_specificity, paper: 0.9928, protocol: *windows}
  - {name: detection sensitivity, data: chbmit, task: stages, metric: detection_sensitivity, paper: 0.9989, protocol: *windows}
  - {name: detection specificity, data: chbmit, task: stages, metric: detection_specificity, paper: 1.0, protocol: *windows}
  - name: prediction specificity, postictal untrained
    data: chbmit
    task: stages
    metric: prediction_specificity
    paper: 0.741
    protocol: *windows
    set: &untrained {params.untrained: postictal}
    note: &other The paper's figure is for the three-class CNN of Zhou et al. (2018). Ours is for the CNN-LSTM.
  - name: detection specificity, postictal untrained
    data: chbmit
    task: stages
    metric: detection_specificity
    paper: 0.9191
    protocol: *windows
    set: *untrained
    note: *other
