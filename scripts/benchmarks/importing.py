"""Reading a logger's file of nearly 50 MB, against one a tenth of its size."""

import json
import time
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from instruments.importing.logs.reader import read_log

ROWS, CHANNELS = 56_000, 8
TARGET = 12


def _log(rows: int) -> bytes:
    noise = np.random.default_rng(17025).normal(50, 0.01, (rows, CHANNELS)).tolist()
    start = datetime(2026, 3, 2)
    lines = ["Scan,Time," + ",".join(f"{101 + n} (C)" for n in range(CHANNELS))]
    for row, values in enumerate(noise):
        cells = ",".join(f"{value:.3f}" for value in values)
        lines.append(f"{row + 1},{start + timedelta(seconds=row)},{cells}")
    return "\r\n".join([*lines, ""]).encode()


def _seconds(data: bytes, rows: int, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        log = read_log(data)
        times.append(time.process_time() - start)
        assert [len(column.values) for column in log.columns] == [rows] * CHANNELS
    return min(times)


def run() -> list[dict[str, Any]]:
    large = _log(10 * ROWS)
    baseline, ours = _seconds(_log(ROWS), ROWS, 3), _seconds(large, 10 * ROWS, 2)
    return [
        {
            "work": f"reading a log of {len(large) / 2**20:.0f} MB, against a tenth of it (seconds)",
            "ours": ours,
            "baseline": baseline,
            "ratio": ours / baseline,
            "target": f"at most {TARGET} times as long",
            "met": ours / baseline <= TARGET,
        }
    ]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
