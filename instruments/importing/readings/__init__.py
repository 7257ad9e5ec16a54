"""Takes a log into a run: the upload, the mapping of its channels, and a window for each point."""
