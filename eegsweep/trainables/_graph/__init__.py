"""A method is a graph of steps: its parts, and how it is run."""
