"""One sensor's own curve: its coefficients, its valid range and its uncertainty."""
