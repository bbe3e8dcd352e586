"""One file to a recording or to a list of labels. Readers share these."""
