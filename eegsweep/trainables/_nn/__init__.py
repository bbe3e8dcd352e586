"""What the networks share: layers, and one training loop."""
