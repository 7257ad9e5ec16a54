"""Each name that a release offered is importable, with its parameters.

A line of `names-VERSION.txt` is a module, a name in it and, for a function, its parameters.
"""

import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from instruments.importing.services import log_files
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.selectors.points import load_points
from labcal import old_names
from tests.mistakes.jobs import Job

RELEASED = [
    line.split()
    for path in Path(__file__).parent.glob("names-*.txt")
    for line in path.read_text().splitlines()
]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_released_name_is_there_with_its_parameters():
    assert len(RELEASED) >= 441
    for module, name, *parameters in RELEASED:
        found = getattr(import_module(module), name)
        if parameters:
            offered = list(inspect.signature(found).parameters)
            assert [each for each in offered if each in parameters] == parameters, f"{module}.{name}"


def test_every_old_name_leads_to_its_new_one_and_says_so():
    for old, new in old_names.NAMES.items():
        (old_module, old_name), (module, name) = (each.rsplit(".", 1) for each in (old, new))
        with pytest.warns(DeprecationWarning, match=f"{old} is now {new}") as caught:
            found = getattr(import_module(old_module), old_name)
        assert found is getattr(import_module(module), name)
        assert caught[-1].filename == __file__
    for old, new in old_names.MODULES.items():
        assert import_module(old).__name__ == old and Path(import_module(new).__file__).exists()


def test_a_program_of_the_first_release_runs(lab):
    session = Job(lab, "thermometer-comparison").read().fresh
    with pytest.warns(DeprecationWarning):
        from instruments.sessions.places import places_of

        evaluation = evaluate_session(session, places=places_of(session))
        assert [each.point for each in evaluation.places] == [each.point for each in load_points(session)]
        assert evaluation.results[0].place.title == "0 °C"
        assert evaluation.account.days


def test_a_constant_that_is_patched_under_its_old_name_has_its_effect(monkeypatch):
    with pytest.warns(DeprecationWarning), monkeypatch.context() as patch:
        patch.setattr("instruments.importing.readings.parsing.SHORT", 7)
        assert log_files.SHORT == 7
    assert log_files.SHORT > 1000


@pytest.mark.parametrize("module", ["certificates.traceability.moves", "instruments.sessions.places"])
def test_an_old_name_can_be_a_programs_first_import(module):
    assert subprocess.run([sys.executable, "-c", f"import {module}"]).returncode == 0
