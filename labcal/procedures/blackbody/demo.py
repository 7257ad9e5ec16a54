"""Two blackbodies, of which one later fails."""

from collections.abc import Iterator, Mapping

from instruments.register.models import Equipment
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.setup import add_usual_points
from instruments.standards.models import StandardFunction
from labcal.lab.models import Method
from labcal.site.demo.stage import Stage, points_of

Standards = Mapping[str, StandardFunction]


def story(stage: Stage) -> Iterator[int]:
    yield 400
    method = stage.method(
        "blackbody-verification", "WI-T-05", "Verification of blackbodies for ear thermometers"
    )
    stage.accredit("blackbody-verification", "35", "42", "0.015")
    standards = _blackbody_standards(stage)
    described = {"resolution": "0.01", "range_from": "34", "range_to": "43", "model": "BB-37"}
    sound, drifting = (
        stage.instrument(stage.pharma, "Water-bath blackbody", serial, **described)
        for serial in ("BB-0371", "BB-0372")
    )
    yield 340
    _verify(stage, method, drifting, standards, "initial", error=0.012)
    yield 21
    _verify(stage, method, sound, standards, "initial", error=-0.006)
    yield 20
    _verify(stage, method, drifting, standards, "periodic", error=0.047)


def _blackbody_standards(stage: Stage) -> Standards:
    standards = {}
    for role, description, serial, kind, expanded in (
        ("reference", "Medical-range SPRT", "SP-1201", "thermometer", "0.006"),
        ("readout", "Thermometry bridge", "TB-1202", "readout", "0.004"),
        ("radiation", "Transfer radiation thermometer", "RT-1203", "radiation-thermometer", "0.014"),
    ):
        [standards[role]] = stage.standard(description, serial, {"drift_specification": "0.003"}, kind=kind)
        stage.calibrate(standards[role], valid_days=730, points=points_of({30: 0.001, 45: -0.001}, expanded))
    return standards


def _verify(
    stage: Stage, method: Method, blackbody: Equipment, standards: Standards, occasion: str, error: float
) -> None:
    inspected = dict.fromkeys(("markings", "celsius_scale", "range_covered", "display_legible"), True)
    described = {
        "year": "2021",
        "place_of_use": "Quality control room",
        "stability": "0.003",
        "uniformity": "0.004",
    }
    session = stage.begin(blackbody, method, standards, occasion=occasion, **inspected, **described)
    add_usual_points(actor=stage.tech, session=session)
    for loaded in load_points(session):
        bath = float(loaded.nominal) - error
        sprt, shown = stage.readings(bath, 0.0008, 4, 10), stage.readings(bath + error, 0.003, 2, 10)
        stage.read(loaded, sprt, shown, stage.readings(bath - 0.011, 0.002, 3, 3))
    stage.issue(session)


STORIES = [story]
