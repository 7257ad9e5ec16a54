"""Customers, their instruments, the standards and sources, and the work at the bench."""

import labcal  # noqa: F401  It makes the old names importable.
