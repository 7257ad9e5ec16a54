"""Traceability in both directions: from a certificate to its standards, and from a standard to its work."""
