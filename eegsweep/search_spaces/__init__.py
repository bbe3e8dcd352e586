"""The schema of a search space, its loader, and the shipped spaces."""
