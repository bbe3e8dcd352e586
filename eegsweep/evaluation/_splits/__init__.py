"""Which groups train, validate and test."""
