"""The manual inside the product, from the same Markdown files that the source has."""
