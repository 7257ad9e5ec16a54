"""100,000 type K inversions, against the `thermocouple-its90` package (pip install it first)."""

import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from labcal.metrology.sensors import sensor

COUNT = 100_000
TARGET = 20


def _best(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least processor time of several runs, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        answer = work()
        times.append(time.process_time() - start)
    return min(times), answer


def run() -> list[dict[str, Any]]:
    from thermocouple_its90 import TypeK

    type_k = sensor("K")
    emfs = type_k.signal(np.random.default_rng(90).uniform(-200, 1372, COUNT)).tolist()
    ours, our_answer = _best(lambda: type_k.temperature(emfs), 3)
    baseline, their_answer = _best(lambda: [TypeK.temperature(emf) for emf in emfs], 3)
    np.testing.assert_allclose(our_answer, their_answer, rtol=0, atol=1e-3)
    return [
        {
            "work": f"{COUNT:,} type K inversions, against thermocouple-its90 (seconds)",
            "ours": ours,
            "baseline": baseline,
            "ratio": baseline / ours,
            "target": f"at least {TARGET} times as fast",
            "met": baseline / ours >= TARGET,
        }
    ]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
