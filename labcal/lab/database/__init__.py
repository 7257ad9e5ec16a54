"""What the two databases do not do alike, or by themselves."""
