"""Known tables, written in many layouts and sometimes damaged, are never silently read as others."""

import random
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from instruments.importing.logs.reader import read_log
from instruments.importing.logs.table import body

START = datetime(2026, 3, 25, 23, 58)
CLOCKS = {
    "iso": lambda at: at.isoformat(),
    "european": lambda at: at.strftime("%d.%m.%Y %H:%M:%S"),
    "american": lambda at: at.strftime("%m/%d/%Y %I:%M:%S %p"),
    "time of day": lambda at: at.strftime("%H:%M:%S"),
    "minutes": lambda at: "{}:{:02}.0".format(*divmod((at - START).seconds, 60)),
    "serial": lambda at: f"{(at - datetime(1899, 12, 30)) / timedelta(days=1):.6f}",
    "since 1970": lambda at: f"{(at - datetime(1970, 1, 1)).total_seconds():.0f}",
}
NUMBERS = [
    str,
    lambda value: f"{value:+}",
    lambda value: f"{'-' if value < 0 else '+'} {abs(value)}",
    lambda value: str(value).replace("-", "−"),
    lambda value: f"{value:E}",
]
CAUSES = {"cut": "cut off", "narrower": "cells where", "wider": "cells where", None: None}


def headings(rng, count, unit):
    """The rows of a heading, and the names that they give."""
    names = [f"Probe{n}" for n in range(count)]
    stacked = [(f"10{n // 2}", ("Min", "Max")[n % 2]) for n in range(count)]
    inputs, kinds = zip(*stacked, strict=True)
    bracketed = [f"{name} ({unit})" for name in names]
    return rng.choice(
        [
            ([["Time", *bracketed]], bracketed),
            ([["Time", *names], ["Unit", *[f"[{unit}]"] * count]], names),
            ([["Unit:", unit], [], ["Time", *names]], names),
            *[
                (
                    [["Input", *inputs], ["Unit", *[unit] * count], ["Time", *kinds]],
                    list(map(" ".join, stacked)),
                )
            ]
            * (count == 4),
        ]
    )


def written(rng):
    separator, mark = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|.", " ."])
    clock = rng.choice([name for name in CLOCKS if separator != " " or name not in ("european", "american")])
    count, unit, number = rng.randint(2, 4), rng.choice(["°C", "mV", "Ω"]), rng.choice(NUMBERS)
    level, damage = rng.choice([0, -3900, 2000, 65000]), rng.choice([None, None, *CAUSES])
    table = [
        [Decimal(level + 30 * n + rng.randint(-9, 9)).scaleb(-2) for n in range(count)] for _ in range(12)
    ]
    rows = [
        [CLOCKS[clock](START + timedelta(seconds=30 * n)), *(number(v).replace(".", mark) for v in row)]
        for n, row in enumerate(table)
    ]
    gap, column, change = rng.randint(1, 9), rng.randrange(count), rng.randint(4, 10)
    table[gap][column], rows[gap][column + 1] = None, rng.choice(["OL", "NaN", "9.9E+37", "----", "-9999"])
    for row in rows[change:] if damage in ("narrower", "wider") else []:
        place = column + 1
        row[place : place + 1] = [] if damage == "narrower" else [f"1{mark}25", row[place]]
    heading, names = headings(rng, count, unit)
    if separator == " " and heading[-1][0] == "Unit":
        heading[-1] = ["Unit", *[unit.replace("°", "deg")] * count]
    ending = rng.choice(["\n", "\r\n", "\r"])
    text = ending.join(separator.join(row) for row in [*heading, *rows]) + ending
    if damage == "cut":
        text = text.rstrip()[: -rng.randint(1, 3)]
    kept = {"cut": 11, None: 12}.get(damage, change)
    return text, names, unit, table[:kept], CAUSES[damage]


@pytest.mark.parametrize("seed", range(4))
def test_a_table_is_read_back_exactly_but_for_the_rows_that_a_notice_names(seed, monkeypatch):
    if seed % 2:  # so that each crosses the edges of blocks
        monkeypatch.setattr(body, "_BLOCK", 150)
        monkeypatch.setattr(body, "_BLOCK_FOR_A_COLUMN", 0)
    rng = random.Random(seed)
    for _ in range(60):
        text, names, unit, table, cause = written(rng)
        log = read_log(text.encode())
        found = [[str(column.reading(row)) for column in log.columns] for row in range(len(log.lines))]
        assert found == [list(map(str, row)) for row in table], text
        assert [(column.name, column.unit) for column in log.columns] == [(name, unit) for name in names], (
            text
        )
        assert (log.seconds - log.seconds[0]).tolist() == [30 * row for row in range(len(table))], text
        told = ("Overloads", "A dash that stands apart") if log.layout.separator == " " else "Overloads"
        causes = [notice for notice in log.notices if not notice.startswith(told)]
        assert any(cause in notice for notice in causes) if cause else not causes, (text, causes)
