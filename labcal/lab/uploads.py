"""An uploaded file, checked by its content and never by its name."""

import io
from collections.abc import Collection
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

PDF = {"application/pdf": "PDF"}
IMAGES = {"image/png": "PNG", "image/jpeg": "JPEG"}
SCANS = PDF | IMAGES
MEGABYTE = 1024 * 1024
MAX_PIXELS = 40_000_000


@dataclass(frozen=True, slots=True)
class Upload:
    name: str
    content: bytes
    media_type: str


def accept(file: UploadedFile, *, types: Collection[str] | None, megabytes: int) -> Upload:
    """With no `types`, any content is taken, and is later served only as a download."""
    if (file.size or 0) > megabytes * MEGABYTE:
        raise ValidationError(_("The file is larger than %(limit)d MB.") % {"limit": megabytes})
    content = file.read()
    media_type = "application/octet-stream" if types is None else _sniff(content)
    if types is not None and media_type not in types:
        names = ", ".join(SCANS[each] for each in types)
        raise ValidationError(
            _("The file is damaged, or is not of a type taken here: %(types)s.") % {"types": names}
        )
    return Upload(file.name or "file", content, media_type)


def _sniff(content: bytes) -> str:
    from PIL import Image

    if b"%PDF-" in content[:1024]:
        return "application/pdf"
    too_many_pixels = ValidationError(_("The picture has more than 40 million pixels."))
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > MAX_PIXELS:
                raise too_many_pixels
            image.load()
            return "image/png" if image.format == "PNG" else "image/jpeg"
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, SyntaxError, ValueError):
        return ""
