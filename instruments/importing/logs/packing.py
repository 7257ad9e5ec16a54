"""A log as bytes that load far quicker than its file reads."""

import io
import json
from dataclasses import astuple, replace
from datetime import date

import numpy as np

from instruments.importing.logs.log import ExcerptLine, Log, LogColumn, LogLayout, Note


def pack(log: Log) -> bytes:
    about = {
        "columns": [(column.name, column.unit) for column in log.columns],
        "day": log.day and log.day.isoformat(),
        "notices": log.notices,
        "notes": [notice for notice in log.notices if isinstance(notice, Note)],
        "utc_offset": log.utc_offset,
        "numbers": [column.number for column in log.columns],
        "layout": astuple(log.layout),
        "excerpt": [astuple(line) for line in log.excerpt],
    }
    out = io.BytesIO()
    np.savez_compressed(
        out,
        about=json.dumps(about),
        values=[column.values for column in log.columns],
        places=[column.places for column in log.columns],
        lines=log.lines,
        seconds=[] if log.seconds is None else log.seconds,
    )
    return out.getvalue()


def unpack(packed: bytes) -> Log:
    with np.load(io.BytesIO(packed)) as arrays:
        about, seconds = json.loads(str(arrays["about"])), arrays["seconds"]
        # Release 1.0.0 packed no numbers, layout or excerpt.
        numbers = about.get("numbers", [0] * len(about["columns"]))
        *choices, units = about.get("layout", astuple(LogLayout()))
        parts = zip(about["columns"], arrays["values"], arrays["places"], numbers, strict=True)
        return Log(
            tuple(LogColumn(name, unit, *rest) for (name, unit), *rest in parts),
            arrays["lines"],
            seconds if len(seconds) else None,
            date.fromisoformat(about["day"]) if about["day"] else None,
            tuple(Note(text) if text in about.get("notes", ()) else text for text in about["notices"]),
            replace(LogLayout(*choices), units={int(number): unit for number, unit in units.items()}),
            tuple(ExcerptLine(*line) for line in about.get("excerpt", ())),
            about.get("utc_offset"),
        )
