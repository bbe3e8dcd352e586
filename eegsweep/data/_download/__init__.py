"""Fetch the public data sets."""
