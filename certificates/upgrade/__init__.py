"""What a new version of the rules means for the work in hand, and for the certificates in force."""
