"""Take noise and artefacts out of a signal."""
