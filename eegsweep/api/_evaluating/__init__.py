"""Score a fitted model on labelled data, for `evaluate` and for `promote`."""
