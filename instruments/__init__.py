"""Customers, their instruments, the standards and sources, and the work at the bench."""
