"""For a real server whose clock runs `LABCAL_TEST_SHIFT` seconds ahead, so that a kept folder never ages."""

import os
from datetime import UTC, datetime, timedelta

from django.utils import timezone

from labcal.settings import *  # noqa: F403

_SHIFT = timedelta(seconds=float(os.environ["LABCAL_TEST_SHIFT"]))
timezone.now = lambda: datetime.now(UTC) + _SHIFT
