"""What owns the clock and the store, between the policy and whatever runs its jobs."""
