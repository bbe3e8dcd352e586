paper: Wang and Wang (2026)
departures:
  - Inputs are rescaled, and the last layer of each branch is damped.
experiments:
  - name: Z against S
    data: bonn
    task: Z,S
    metric: accuracy
    paper: 0.9943
    protocol: &shuffled {split.by: window, split.folds: 5, score_by: window}
    set: &pieces {params.window: 0.3687, params.seizure_overlap: null, params.noise: 0}
    note: The paper's pieces of "64 seconds" are read as 64 samples.
  - name: without the AMFC branch
    data: bonn
    task: Z,S
    metric: accuracy
    paper: 0.987
    protocol: *shuffled
    set: {<<: *pieces, params.branches: {value: [informer]}}
    note: The paper says that its ablations ran on Bonn, but sets them against its CHB-MIT figure.
  - name: without the Informer branch
    data: bonn
    task: Z,S
    metric: accuracy
    paper: 0.9927
    protocol: *shuffled
    set: {<<: *pieces, params.branches: {value: [amfc]}}
  - name: plain concatenation
    data: bonn
    task: Z,S
    metric: accuracy
    paper: 0.9931
    protocol: *shuffled
    set: {<<: *pieces, params.fusion: concat}
  - name: detection
    data: chbmit
    task: detection
    metric: balanced_accuracy
    paper: 0.9961
    protocol: {<<: *shuffled, split.per_patient: true}
    set:
      params.window: 4
      channels: recorded
      labels.widen: 32
      labels.skip_first: 1200
      labels.gap: 3600
      patients: [chb01, chb02, chb03, chb04, chb05, chb06, chb07, chb08, chb09, chb10, chb11, chb12,
                 chb13, chb14, chb15, chb16, chb17, chb18, chb19, chb20, chb22, chb23]  # chb21 is chb01
    departures:
      - >-
        The paper names windows of both 4 s and 64 s for CHB-MIT. This takes 4 s, and
        --set params.window=64 takes the other.
    note: >-
      The paper balances and augments its data with no word on keeping copies out of the scored
      fold. We augment training windows only.
