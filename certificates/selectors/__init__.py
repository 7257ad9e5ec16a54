"""Questions about sessions under review that change nothing."""
