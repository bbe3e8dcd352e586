"""Recordings, their channels and their seizures: what every other room is made of."""
