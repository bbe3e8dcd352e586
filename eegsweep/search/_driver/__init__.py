"""The driver's side: what runs next, and who wins. It knows nothing of Ray."""
