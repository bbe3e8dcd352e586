description: Convolutions, spectra and covariances, joined in one kernel machine
trainable: multiview
metric: balanced_accuracy
sampler: tpe
trials: 20
params:
  window: [16, null, 2, 4, 8]  # seconds; null is a whole labelled segment, or 4 s of a recording
  overlap: 0
  balance: 5
  views:
    - [rocket, covariances]
    - [rocket, shapes, spectra, scattering]
    - [rocket, synchrony]
    - [scattering, synchrony]
    - [rocket, scattering, covariances, synchrony]
    - [shapes, spectra, waveforms]
    - [covariances, channels]
    - [covariances]
    - [rocket, waveforms]
  penalty: [0.05, 0.01, 0.5, 5.0]
