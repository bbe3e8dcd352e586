"""Pictures that are saved as files."""
