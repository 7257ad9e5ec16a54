"""Readings that look mistyped."""
