"""Data that is handed over as objects."""
