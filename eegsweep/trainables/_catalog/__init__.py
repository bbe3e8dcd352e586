"""From the name in a space to a trainable."""
