"""What a home holds on disk. Imports nothing heavy, so that `list` and `show` are quick."""
