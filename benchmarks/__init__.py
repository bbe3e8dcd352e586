"""Timings and long sweeps, which stay out of the tests."""
