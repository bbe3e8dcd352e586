"""From recordings to labelled windows, and from their probabilities back to events."""
