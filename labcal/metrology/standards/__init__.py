"""A standard on a given day: its correction, its uncertainty and its drift."""
