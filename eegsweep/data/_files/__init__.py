"""Find and open files, in folders and in zips."""
