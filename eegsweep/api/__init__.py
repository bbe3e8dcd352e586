"""The functions that `eegsweep` exports. Each returns what its command prints as JSON."""
