"""Tells a table of readings from a report or a list of settings that happens to have numbers in it."""

import re

from instruments.importing.logs import names
from instruments.importing.logs.account import Account
from instruments.importing.logs.cells import Kind
from instruments.importing.logs.table.alignment import is_anchored
from instruments.importing.logs.table.body import Body
from instruments.importing.logs.table.layout import Layout


def is_a_table(layout: Layout, body: Body, account: Account) -> bool:
    rows, shape, heading = len(body.lines), layout.shape, layout.heading.names
    if is_anchored(heading, shape):
        return True
    strays = [text for text in account.strays.values() if not names.is_summary(text.partition(" ")[0])]
    chatter = rows >= 5 and len({re.sub(r"\d+", "1", text) for text in strays}) <= 2
    if len(strays) > 1 and len(strays) * 2 >= rows and not chatter:
        return False
    with_unit = any(layout.heading.unit(column) for column in shape.numbers)
    if Kind.TEXT not in shape.kinds or with_unit:
        return (
            rows + len(shape.clocks) > 2
            or with_unit
            or len(layout.preamble) + len(strays) <= len(layout.heading.rows)
        )
    seen = min(rows, 50)
    labels = {body.columns[0].spelling(row) for row in range(seen)}
    settings = shape.kinds[0] is Kind.TEXT and len(labels) > 0.8 * seen and not shape.clocks
    return len(heading) > 2 or (rows > 1 and not settings)
