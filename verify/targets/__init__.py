"""Implementations under test, and the processes that they run in."""
