"""braindecode's classifiers as trainables, if that optional extra is installed."""
