"""Gives the table’s columns their meaning: times, channels and units."""
