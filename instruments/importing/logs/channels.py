"""Scanners that write one channel a row: finds the column that names it, and lines the scans up."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from instruments.importing.logs import names
from instruments.importing.logs.body import Body
from instruments.importing.logs.layout import Layout
from labcal.lab.parsing.units import canonical_unit

MAX_CHANNELS = 200


@dataclass(frozen=True, slots=True)
class Scans:
    """For each of the file's rows: its channel, as an index into `labels`, and the scan it is part of."""

    column: int | None
    labels: list[str]
    channel: NDArray[np.int64]
    scan: NDArray[np.int64]

    @property
    def first_rows(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.scan, prepend=-1))


def find_scans(layout: Layout, body: Body) -> Scans:
    """Most files have all the channels in each row: then every row is a scan of one unnamed channel."""
    for column in range(len(body.columns)):
        name = layout.names[column] if column < len(layout.names) else ""
        start = list(islice(body.cells(column), 2 * MAX_CHANNELS))
        named = (
            names.is_channel(name) and all(start) and not any("." in cell or "," in cell for cell in start)
        )
        if (named and _may_be_labels(start, name)) or (
            column not in layout.shape.clocks and _takes_turns(start, name)
        ):
            labels = list(dict.fromkeys(body.cells(column)))
            if len(labels) <= MAX_CHANNELS:
                return _line_up(body, column, labels)
    rows = len(body.lines)
    return Scans(None, [""], np.zeros(rows, np.int64), np.arange(rows))


def _may_be_labels(cells: list[str], name: str) -> bool:
    """A column headed `Probe` may hold whole degrees instead."""
    return (
        name.lower().startswith("ch")
        or not all(cell.lstrip("+-").isdigit() for cell in cells)
        or _takes_turns(cells, "")
    )


def _takes_turns(cells: list[str], name: str) -> bool:
    """Whether a few labels come round in strict turn: 1, 2, 1, 2. Under a name, digits are readings."""
    labels = list(dict.fromkeys(cells))
    if not 2 <= len(labels) <= len(cells) / 2 or any(
        cell != labels[i % len(labels)] for i, cell in enumerate(cells)
    ):
        return False
    if all(label.isdigit() for label in labels):
        return not name and int(labels[0]) in (1, 101, 201)
    return not name and all(label[:1].isalpha() and not canonical_unit(label) for label in labels)


def _line_up(body: Body, column: int, labels: list[str]) -> Scans:
    position = {label: index for index, label in enumerate(labels)}
    channel = [position[cell] for cell in body.cells(column)]
    scan, current = [], 0
    seen: set[int] = set()
    for index in channel:
        if index in seen:
            current += 1
            seen.clear()
        seen.add(index)
        scan.append(current)
    return Scans(column, labels, np.array(channel), np.array(scan))
