"""Splits, the units that scores are counted in, metrics and statistics."""
