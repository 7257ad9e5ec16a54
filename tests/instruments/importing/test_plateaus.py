import numpy as np
import pytest

from instruments.importing.logs.plateaus import find_plateaus


def bath(levels, *, noise, digit, dwell=200, rate=0.5, lag=8, wobble=0.0, seed=0):
    """A source that ramps to each level, creeps up on it, and stays."""
    aims, now = [], levels[0] + 5
    for level in levels:
        aims += [*np.linspace(now, level, int(abs(level - now) / rate)), *[level] * dwell]
        now = level
    values = [aims[0]]
    for aim in aims:
        values.append(values[-1] + (aim - values[-1]) / lag)
    values += np.random.default_rng(seed).normal(0, noise, len(values)) + wobble * np.sin(
        np.arange(len(values)) / 5
    )
    return (values / digit).round() * digit


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("levels", "how", "within"),
    [
        ([0, 50, 100, 0], {"noise": 0.002, "digit": 0.001}, 0.02),
        ([0, 50, 100, 0], {"noise": 0.002, "digit": 0.001, "rate": 0.02}, 0.02),
        ([-20, 0, 40], {"noise": 0.001, "digit": 0.001, "wobble": 0.05}, 0.1),
        ([35.5, 37, 41.5], {"noise": 0.002, "digit": 0.001}, 0.02),
        ([5, 25, 40], {"noise": 0.05, "digit": 0.5, "rate": 0.1}, 0.6),
        ([5, 25, 40], {"noise": 0, "digit": 0.1}, 0.11),
        ([400, 800, 1100], {"noise": 0.2, "digit": 0.1, "rate": 3}, 1.6),
        ([0, 50, 100], {"noise": 0.002, "digit": 0.001, "dwell": 15, "rate": 10, "lag": 1}, 0.02),
    ],
)
def test_each_stay_is_found_without_its_approach(levels, how, within, seed):
    values = bath(levels, seed=seed, **how)
    values[::37] = np.nan
    found = [values[each.start : each.stop] for each in find_plateaus(values, temperature=True)]
    assert len(found) == len(levels)
    for stretch, level in zip(found, levels, strict=True):
        assert np.nanmax(abs(stretch - level)) < within
        assert len(stretch) > how.get("dwell", 200) / 2


def test_a_few_readings_at_each_point():
    values = np.array([0.012, 0.014, 0.011, 0.013, 50.02, 50.021, 50.02, 100, 100, 100])
    assert find_plateaus(values, temperature=True) == [range(4), range(4, 7), range(7, 10)]


@pytest.mark.parametrize("values", [np.linspace(0, 100, 5000), np.linspace(0, 100, 50), np.full(9, np.nan)])
def test_a_ramp_has_no_plateau(values):
    assert find_plateaus(values, temperature=True) == []


def test_a_signal_is_judged_by_its_own_span():
    volts = bath([0, 50, 100], noise=0.002, digit=0.001) * 41e-6
    assert len(find_plateaus(volts, temperature=False)) == 3
