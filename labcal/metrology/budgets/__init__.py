"""What procedures build a point's budget with."""
