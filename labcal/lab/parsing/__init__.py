"""Reads what people type and save: numbers, units, dates and tables. Nothing here needs Django."""
