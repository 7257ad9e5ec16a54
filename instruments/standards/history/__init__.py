"""What a standard's calibrations and checks say when they are read together."""
