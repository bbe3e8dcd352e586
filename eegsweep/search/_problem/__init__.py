"""What a sweep has to solve, checked before any trial runs."""
