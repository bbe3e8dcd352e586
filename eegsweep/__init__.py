"""Hyperparameter and model search for EEG seizure classification."""
