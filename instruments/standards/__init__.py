"""The laboratory's standards and sources, and its accredited scope."""
