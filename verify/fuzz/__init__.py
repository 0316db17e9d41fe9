"""Fuzzing an implementation against the oracle."""
