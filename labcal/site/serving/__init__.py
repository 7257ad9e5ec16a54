"""Running the laboratory: its processes, their start and their health."""
