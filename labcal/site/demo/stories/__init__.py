"""Each module has a generator `story(stage)`. It yields how many days ago its next part happens."""
