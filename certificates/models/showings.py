from django.db import models

from instruments.sessions.models import Session


class Showing(models.Model):
    """Which particulars a submitted session's version stands for. A working table, not part of the record."""

    session = models.OneToOneField(Session, models.PROTECT, primary_key=True, related_name="+")
    version = models.BigIntegerField()
    particulars_hash = models.CharField(max_length=64)
    # The hash of what each user was last shown, by the user's id.
    viewers = models.JSONField(default=dict)
