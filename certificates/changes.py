"""What an amendment changes, for its reviewer: on paper, and in what the numbers were worked out from."""

import json
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from certificates import document
from certificates.document import Difference
from certificates.review import Review


def of_amendment(review: Review) -> list[tuple[str, list[Difference]]]:
    """Tables of differences, each with its heading."""
    if not review.previous:
        return []
    printed = []
    for kind in {**review.previous, **review.drafts}:
        old, new = review.previous.get(kind), review.drafts.get(kind)
        if old and new:
            printed += document.differences(old.frozen.content, new)
        elif review.drafts:
            before, after = (_("issued"), _("not issued")) if old else (_("not issued"), _("issued"))
            printed.append(Difference(str(document.KINDS[kind].name), before, after))
    frozen = next(iter(review.previous.values())).frozen.worksheet
    tables = {
        _("On the document"): list(dict.fromkeys(printed)),
        _("In the worksheet"): list(_of_worksheet(frozen, review.evaluation.worksheet)),
    }
    return [(heading, rows) for heading, rows in tables.items() if rows]


def _of_worksheet(old: dict[str, Any], new: dict[str, Any]) -> Iterator[Difference]:
    yield from _between(old | {"points": None}, new | {"points": None}, "")
    absent: dict[str, Any] = {}
    for number, (was, now) in enumerate(zip_longest(old["points"], new["points"], fillvalue=absent), 1):
        for each in _between(was, now, ""):
            names = {"number": number, "nominal": (now or was).get("nominal", "–"), "key": each.label}
            yield Difference(_("Point %(number)d, at %(nominal)s: %(key)s") % names, each.before, each.after)


def _between(old: Any, new: Any, path: str) -> Iterator[Difference]:
    """Down to single values, but a series of readings stays whole."""
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _between(old.get(key), new.get(key), f"{path}.{key}".lstrip("."))
    elif (
        isinstance(old, list) and isinstance(new, list) and any(isinstance(each, dict) for each in old + new)
    ):
        for index, (was, now) in enumerate(zip_longest(old, new)):
            yield from _between(was, now, f"{path}[{index}]")
    else:
        yield Difference(path, _spelt(old), _spelt(new))


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_spelt, value))
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, sort_keys=True)
    return "" if value is None else str(value)
