"""Customers, their instruments, and the jobs that bring them in."""
