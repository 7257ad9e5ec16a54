"""A log as bytes that load far quicker than its file reads."""

import io
import json
from datetime import date

import numpy as np

from instruments.importing.logs.log import Log, LogColumn


def pack(log: Log) -> bytes:
    about = {
        "columns": [(column.name, column.unit) for column in log.columns],
        "day": log.day and log.day.isoformat(),
        "notices": log.notices,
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
        parts = zip(about["columns"], arrays["values"], arrays["places"], strict=True)
        return Log(
            tuple(LogColumn(name, unit, values, places) for (name, unit), values, places in parts),
            arrays["lines"],
            seconds if len(seconds) else None,
            date.fromisoformat(about["day"]) if about["day"] else None,
            tuple(about["notices"]),
        )
