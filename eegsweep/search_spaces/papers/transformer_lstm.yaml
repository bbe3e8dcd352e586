paper: Yuan et al. (2026)
departures:
  - Features are ranked inside each training fold, and are compressed and whitened.
experiments:
  - name: healthy against patients
    data: bonn
    task: Z,F+S
    metric: accuracy
    paper: 0.9643
    protocol: &folds {split.by: record, split.folds: 5}
    note: The paper draws five random folds and gives no segment length. We use whole records.
  - name: healthy against patients, with N for F
    data: bonn
    task: Z,N+S
    metric: accuracy
    paper: 0.9643
    protocol: *folds
    note: Section 3.1 names set F for this figure, and section 4.1 names set N.
  - {name: four classes, data: bonn, task: "F,N,Z,O+S", metric: accuracy, paper: 0.9014, protocol: *folds}
  - {name: five classes, data: bonn, metric: accuracy, paper: 0.7351, protocol: *folds}
  - {name: three classes of patients, data: bonn, task: "F,N,S", metric: precision, paper: 0.9614, protocol: *folds}
  - name: healthy against patients, without selection
    data: bonn
    task: Z,F+S
    metric: accuracy
    paper: 0.8427
    protocol: *folds
    set: &unselected {params.top_k: null}
  - name: five classes, without selection
    data: bonn
    metric: accuracy
    paper: 0.6833
    protocol: *folds
    set: *unselected
