"""What the arithmetic cannot see: a wrong nominal, an implausible result, the room."""
