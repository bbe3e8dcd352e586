"""The types of what the public functions return. They need only the standard library."""
