"""What the machine of a worker has, and whether torch can use it. It knows nothing of Ray."""
