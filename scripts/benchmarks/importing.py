"""Reading a logger's file of 41 MB, against `pandas.read_csv`, which leaves the times as text."""

import io
import json
import time
import tracemalloc
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from instruments.importing.logs.reader import read_log

ROWS, CHANNELS = 520_000, 8
TIME_TARGET, MEMORY_TARGET = 5, 10


def _log(rows: int) -> bytes:
    noise = np.random.default_rng(17025).normal(50, 0.01, (rows, CHANNELS)).tolist()
    start = datetime(2026, 3, 2)
    lines = ["Scan,Time," + ",".join(f"{101 + n} (C)" for n in range(CHANNELS))]
    for row, values in enumerate(noise):
        cells = ",".join(f"{value:.3f}" for value in values)
        lines.append(f"{row + 1},{start + timedelta(seconds=row)},{cells}")
    return "\r\n".join([*lines, ""]).encode()


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(2):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run() -> list[dict[str, Any]]:
    data = _log(ROWS)
    size = len(data) / 2**20
    tracemalloc.start()
    log = read_log(data)
    peak = size + tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    expected = pd.read_csv(io.BytesIO(data), float_precision="round_trip")
    assert len(log.columns) == CHANNELS and not log.notices
    assert all(
        (each.values == expected[each.name]).all() and (each.places == 3).all() for each in log.columns
    )
    assert np.array_equal(log.seconds, np.arange(ROWS))
    ours, baseline = _seconds(lambda: read_log(data)), _seconds(lambda: pd.read_csv(io.BytesIO(data)))
    return [
        {
            "work": f"reading a log of {size:.0f} MB, against pandas.read_csv (processor seconds)",
            "ours": ours,
            "baseline": baseline,
            "ratio": ours / baseline,
            "target": f"at most {TIME_TARGET} times as long",
            "met": ours / baseline <= TIME_TARGET,
        },
        {
            "work": "memory to read it, the file included, against its size (MB)",
            "ours": peak,
            "baseline": size,
            "ratio": peak / size,
            "target": f"under {MEMORY_TARGET} times as much",
            "met": peak / size < MEMORY_TARGET,
        },
    ]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
