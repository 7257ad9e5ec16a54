"""Customers who come back: reminders of what falls due, and their requests for calibration."""
