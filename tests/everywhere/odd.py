"""Values that people and scripts send by mistake, and a way to try them that leaves no trace."""

import traceback
from contextlib import contextmanager

from django.core.cache import cache
from django.db import transaction

from labcal.lab.services.methods import authorise
from tests.everywhere.world import MARKUP
from tests.fixtures.laboratory import make_user

TEXTS = ["", " ", "x" * 20_000, "a\x00b", MARKUP, "a\r\nBcc: b", "%s %(x)s {0} {x} \\", "\x0b\uffff😀ß²"]
IDS = ["0", "-1", "999999", str(2**31), str(2**63), "9" * 5000, "²"]
NUMBERS = ["0", "-1", "1e99", "-1e99", "1e-99", "1e29", "1e999", "9" * 28, "NaN", "-273.15"]
DATES = ["0001-01-01", "9999-12-31", "2026-02-30"]
MOMENTS = ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "0001-01-01T00:00", "9999-12-31T23:59"]


def make_factotum(lab):
    """Has every staff role and has touched no session, so that the fewest requests are refused early."""
    user = make_user("factotum", "Facto Sample", is_technician=True, is_reviewer=True, is_manager=True)
    authorise(actor=lab.manager, method=lab.method, user=user, may_perform=True, may_approve=True)
    return user


@contextmanager
def undone():
    """What is written inside is rolled back, the counts of the rate limits too."""
    cache.clear()
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def crash(error):
    """The error, and the last lines of the product that it passed."""
    frames = [
        each for each in traceback.extract_tb(error.__traceback__) if "site-packages" not in each.filename
    ]
    places = " < ".join(f"{'/'.join(each.filename.split('/')[-2:])}:{each.lineno}" for each in frames[:-4:-1])
    return f"{type(error).__name__} at {places}"
