"""Finds the table in a file, and keeps the rows that belong to it."""
