"""What the functions that start or carry on a sweep share."""
