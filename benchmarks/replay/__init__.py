"""The search's policy, and its peers, on recorded predictions and a simulated clock."""
