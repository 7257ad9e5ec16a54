"""Backups: one ZIP file that any later version, on either database, can restore."""
