"""A fitted model, as it is stored and as it predicts."""
