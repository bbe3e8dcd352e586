"""Whose each recording is, and where its seizures are, from whatever says so."""
