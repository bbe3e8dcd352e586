"""Files to recordings, and recordings to labelled windows."""
