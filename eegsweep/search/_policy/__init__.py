"""What a search runs next. These parts only decide: they have no clock and write no file."""
