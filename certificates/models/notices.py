from django.db import models

from certificates.models.issued import Certificate


class Notice(models.Model):
    """The e-mail that a document is ready, owed from the making of its PDF. Not part of the record."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="notice")
    sent_at = models.DateTimeField(null=True, db_index=True)
    # Empty where the customer had nobody to write to.
    recipients = models.TextField(blank=True)
