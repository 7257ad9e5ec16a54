"""The cross-checks that compare a session with the certificates which have been issued."""

from certificates.crosschecks import history, rivals

__all__ = ["history", "rivals"]
