description: Kernel PCA, STFT and sample entropy, fused by attention, into an SVM (Huang et al. 2024)
trainable: mmff
metric: balanced_accuracy
sampler: tpe  # with `--set sampler=stages --trials 101`, the paper's own search
trials: 20
params:
  window: null  # seconds; null is a whole labelled segment, or 4 s of an annotated recording
  overlap: 0
  balance: 5
  gpca_sigma: {low: 1, high: 10}
  stft_window: [32, 64, 128, 256]
  stft_step: [4, 8, 16]
  sampen_window: [32, 64, 128, 256]
  sampen_overlap: [0.6, 0.7, 0.8, 0.9]
  sampen_r: [0.1, 0.15, 0.2, 0.25]
  fusion: [self_attention, concat, mean, dynamic, cross_attention]
  heads: {choices: [4, 5, 6, 7, 8], when: {fusion: [self_attention, cross_attention]}}
  l1: [0.03125, 0.0625, 0.125]
  svm_c: {low: 0.3, high: 30.0, log: true}
  svm_gamma: {low: 0.05, high: 1.0, log: true}
first:  # the paper's best
  gpca_sigma: 5
  stft_window: 64
  stft_step: 8
  sampen_window: 64
  sampen_overlap: 0.8
  sampen_r: 0.15
  fusion: self_attention
  heads: 6
  l1: 0.0625
  svm_c: 1.0
  svm_gamma: 0.3
stages:
  - [gpca_sigma]
  - [stft_window, stft_step]
  - [sampen_window, sampen_overlap, sampen_r]
  - [heads, l1]
