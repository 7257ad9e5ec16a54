from django.db import models
from django.utils.translation import gettext_lazy as _

from labcal.lab import clock
from labcal.lab.models.base import Record


class StoredFile(Record):
    """A file in the database. Its bytes are the chunks that carry its hash."""

    name = models.CharField(_("name"), max_length=255)
    media_type = models.CharField(max_length=100)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64, db_index=True)
    created_at = models.DateTimeField(default=clock.now)

    immutable = True

    class Meta:
        verbose_name = _("file")

    def __str__(self) -> str:
        return self.name


class FileChunk(models.Model):
    """Keyed by the whole file's hash, so that chunks can be written first, in short transactions."""

    sha256 = models.CharField(max_length=64)
    position = models.PositiveIntegerField()
    content = models.BinaryField()

    immutable = True

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sha256", "position"], name="one_chunk_a_position")]
