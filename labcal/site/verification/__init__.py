"""`labcal verify`: each check yields a sentence for each fault that it finds."""
