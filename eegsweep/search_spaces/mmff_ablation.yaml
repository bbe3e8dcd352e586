description: MMFF's ablation, with each modality alone, in pairs and all together
trainable: mmff
sampler: grid
params:
  balance: 5
  branches:
    - [stft, gpca, sampen]
    - [stft]
    - [gpca]
    - [sampen]
    - [stft, gpca]
    - [stft, sampen]
    - [gpca, sampen]
