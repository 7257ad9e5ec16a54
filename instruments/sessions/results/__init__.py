"""A session and its results as pages show them."""
