"""The cross-checks that compare a session with the certificates which have been issued."""

from certificates.crosschecks import amendments, history, rivals

__all__ = ["amendments", "history", "rivals"]
