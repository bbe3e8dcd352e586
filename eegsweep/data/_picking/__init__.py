"""Which of a source's signals are EEG. Files and objects in memory share these rules."""
