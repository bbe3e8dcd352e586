"""A signal by frequency."""
