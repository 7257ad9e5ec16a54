"""Columns taken for times but not used may be a second logger's clock, or no times at all."""

import numpy as np

from instruments.importing.logs.account import Account
from instruments.importing.logs.log import Floats, Note
from instruments.importing.logs.meaning.columns import FileColumn, is_aside
from instruments.importing.logs.meaning.stamps import read_stamps
from labcal.metrology.translation import gettext as _

_LOOKED_AT = 200
_SCAN = 5  # seconds that a scanner may take from its first channel to its last


def tell_of_other_times(
    columns: list[FileColumn],
    used: FileColumn,
    stamped: list[FileColumn],
    counted: list[FileColumn],
    account: Account,
) -> None:
    measured = [each.index for each in columns if each.values.count and not (each.taken or is_aside(each))]
    for other in stamped if used in stamped else counted:
        # A clock of their own stands among the channels; a second form of the same time stands by the first.
        low, high = sorted((used.index, other.index))
        among = any(low < n < high for n in measured) and (measured[0] < low or measured[-1] > high)
        if among and _differ(_start(used, used in stamped), _start(other, used in stamped)):
            account.note(
                _("The times in column %(other)d differ from those in column %(used)d, which were used.")
                % {"other": other.index + 1, "used": used.index + 1}
            )
    for column in counted:
        numbers = column.numbers[:_LOOKED_AT]
        wanders = min(np.count_nonzero(sign * np.diff(numbers) > 0) for sign in (1, -1)) > 0.2 * len(numbers)
        if column is not used and wanders and not column.is_whole and np.abs(numbers).max() >= 1:
            account.note(
                Note(_("“%(name)s” is headed like a time, and was left out.") % {"name": column.title})
            )


def _start(column: FileColumn, stamped: bool) -> Floats:
    if not stamped:
        return column.values.numbers[:_LOOKED_AT]
    return read_stamps(column.cells.only(np.arange(len(column.cells)) < _LOOKED_AT)).clock


def _differ(own: Floats, other: Floats) -> bool:
    """By more than the step from one row to the next."""
    both = np.isfinite(own) & np.isfinite(other)
    if np.count_nonzero(both) < 2:
        return False
    step = np.median(np.abs(np.diff(own[both])))
    return bool(np.median(np.abs(own - other)[both]) > max(step, _SCAN))
