"""Which setting comes next, and which trial to stop."""
