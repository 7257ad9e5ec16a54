"""The cross-checks that compare a session with the certificates which have been issued."""
