"""Slips of whole columns are found, and ordinary scatter is left alone."""

import random
from decimal import Decimal

import pytest

from instruments.sessions.crosschecks.customer_request import asked_points, asked_tolerances
from instruments.sessions.crosschecks.typos import readings_have_no_typos
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.procedures.base import Cell
from tests.fixtures.sessions import prepare_session


@pytest.fixture
def slips(lab):
    """Gives the findings for readings by point: each the reference's column and the instrument's."""
    evaluation = evaluate_session(prepare_session(lab, nominals=["0", "50", "100", "150", "0"]))

    def found(readings):
        for loaded, columns in zip(evaluation.points, readings, strict=True):
            loaded.columns = {
                key: {row: Cell("", text, "", "") for row, text in enumerate(column, 1)}
                for key, column in zip(("reference", "instrument"), columns, strict=True)
            }
        return [concern.finding for concern in readings_have_no_typos(evaluation)]

    return found


def ordinary_job(rng, error=None, decimals=3):
    """A bath that settles near each nominal, and an instrument with an error of zero and of gain."""
    offset, gain = (rng.gauss(0, 0.1), rng.gauss(0, 0.001)) if error is None else (error, 0)
    bath_noise, own_noise, count = rng.uniform(0.001, 0.01), rng.uniform(0, 0.01), rng.choice([3, 4, 6, 10])
    job = []
    for nominal in (0, 50, 100, 150, 0):
        bath = nominal + rng.gauss(0, 0.1)
        shown = bath + offset + gain * nominal + rng.gauss(0, 0.005)
        reference = [f"{rng.gauss(bath, bath_noise):z.{decimals}f}" for _ in range(count)]
        job.append((reference, [f"{rng.gauss(shown, own_noise):z.2f}" for _ in range(count)]))
    return job


def test_ordinary_jobs_raise_next_to_nothing(slips):
    rng = random.Random(17025)
    alarms = [found[0].message for _ in range(1000) if (found := slips(ordinary_job(rng)))]
    assert len(alarms) <= 5, alarms


def test_a_swap_is_found_though_both_columns_have_the_same_decimals(slips):
    rng = random.Random(17025)
    for _ in range(50):
        job = ordinary_job(rng, error=0.3, decimals=2)
        job[2] = job[2][::-1]
        assert any("swapped" in f.message and f.where.startswith("100 °C") for f in slips(job))


@pytest.mark.parametrize(
    ("words", "points", "tolerances"),
    [
        ("Calibrate at 37 °C", ["37 °C"], []),
        ("−20, 0 and 100.5 °C, within ±0.5 °C", ["-20 °C", "0 °C", "100.5 °C"], ["0.5 °C"]),
        ("at 32 °F; +/- 0,9 °F", ["32 °F"], ["0.9 °F"]),
        ("From 0 °C to 100 °C", [], []),
        ("Between 2 and 8 °C", [], []),
        ("Kept at 23 °C ± 2 °C", [], []),
        ("±0.1 °C + 0.2 %", [], []),
        ("As in 2024, order 17", [], []),
    ],
)
def test_a_request_is_read_only_where_it_is_plain(words, points, tolerances):
    def figures(texts):
        return [(Decimal(number), unit) for number, unit in map(str.split, texts)]

    assert (asked_points(words), asked_tolerances(words)) == (figures(points), figures(tolerances))
