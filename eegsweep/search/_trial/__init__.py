"""A worker's side: fit and score one setting, or refit a winner."""
