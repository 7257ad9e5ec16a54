"""Moves customers, instruments and their earlier results in from a spreadsheet."""
