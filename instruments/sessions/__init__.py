"""Runs, sessions and their readings."""
