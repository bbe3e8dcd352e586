"""What `eegsweep data` finds out about a data set."""
