"""A calibrator, two blackbodies of which one later fails, and a hygrometer by the laboratory's own budget."""

from collections.abc import Iterator, Mapping
from typing import Any

from instruments.register.models import Equipment
from instruments.sessions.models import Session
from instruments.sessions.places import Place, places_of
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import add_usual_points, set_up
from instruments.sessions.services.starting import start_session
from instruments.standards.models import StandardFunction
from instruments.standards.services.scope import add_scope_range
from instruments.termlists.services import save_term_list
from labcal.lab import clock
from labcal.lab.models import Method
from labcal.site.demo.stage import Stage, points_of

Standards = Mapping[str, StandardFunction]


def story(stage: Stage) -> Iterator[int]:
    yield 400
    method = stage.method(
        "blackbody-verification", "WI-T-05", "Verification of blackbodies for ear thermometers"
    )
    _accredit(stage, "blackbody-verification", "35", "42", "0.015")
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
    yield 15
    _calibrator(stage)
    yield 9
    _hygrometer(stage)


def _accredit(stage: Stage, procedure: str, low: str, high: str, cmc: str, **more: str) -> None:
    ends = {"range_from": low, "range_to": high}
    add_scope_range(
        actor=stage.manager, procedure=procedure, expanded=cmc, valid_from=clock.today(), **ends, **more
    )


def _begin(
    stage: Stage, instrument: Equipment, method: Method, standards: Standards, **values: Any
) -> Session:
    [item] = stage.receive([instrument], method)
    session = start_session(actor=stage.tech, item=item)
    set_up(actor=stage.tech, session=session, values=values, inspection="No damage.")
    stage.conditions(session, None, standards)
    return session


def _read(stage: Stage, place: Place, *columns: list[str]) -> None:
    for series, values in zip(place.series, columns, strict=True):
        append_readings(actor=stage.tech, point=place.point, series=series.key, values=values)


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
    session = _begin(stage, blackbody, method, standards, occasion=occasion, **inspected, **described)
    add_usual_points(actor=stage.tech, session=session)
    for place in places_of(session):
        bath = float(place.nominal) - error
        sprt, shown = stage.readings(bath, 0.0008, 4, 10), stage.readings(bath + error, 0.003, 2, 10)
        _read(stage, place, sprt, shown, stage.readings(bath - 0.011, 0.002, 3, 3))
    stage.issue(session)


def _calibrator(stage: Stage) -> None:
    method = stage.method("calibrator", "WI-T-04", "Calibration of temperature calibrators")
    _accredit(stage, "calibrator", "-200", "1300", "0.01")
    ohms = {"name": "Resistance", "unit": "Ω", "resolution": "0.0001"}
    volts = {"name": "DC voltage", "unit": "mV", "resolution": "0.0001"}
    resistance, voltage = stage.standard(
        "Reference multimeter",
        "DM-1301",
        ohms | {"drift_ranges": [{"range": "1000", "ppm_of_reading": "8", "ppm_of_range": "0.5"}]},
        volts | {"drift_ranges": [{"range": "200", "ppm_of_reading": "5", "ppm_of_range": "0.5"}]},
        kind="multimeter",
    )
    stage.calibrate(resistance, points=points_of({10: 0.0002, 100: 0.0004, 400: 0.0011}, "0.0015", 4))
    stage.calibrate(voltage, points=points_of({-10: 0.0001, 0: 0.0002, 100: 0.0005}, "0.0006", 4))
    [simulator] = stage.standard(
        "Thermocouple simulator", "TS-1302", {"drift_specification": "0.05"}, kind="simulator"
    )
    typed = [point | {"sensor": "K"} for point in points_of({0: 0.01, 500: 0.0, 1000: -0.02}, "0.10", 2)]
    stage.calibrate(simulator, points=typed)

    calibrator = stage.instrument(
        stage.foods, "Process calibrator", "PC-7250", model="PC-7", tolerance={"offset": "0.4"}
    )
    standards = {"resistance": resistance, "voltage": voltage, "simulator": simulator}
    session = _begin(stage, calibrator, method, standards, acclimatising_hours="16", warm_up_minutes="30")
    for nominals, values in (
        ((-100, 0, 600), {"function": "source", "sensor": "pt100", "wires": 4}),
        ((0, 500, 1000), {"function": "source", "sensor": "K", "junction": "0"}),
        ((0, 500, 1000), {"function": "measure", "sensor": "K", "compensated": True}),
    ):
        points = [{"nominal": nominal, "values": values | {"resolution": "0.1"}} for nominal in nominals]
        add_visits(actor=stage.tech, session=session, points=points)
    for place in places_of(session):
        expected = place.series[0].expected or 0
        if place.values["function"] == "source":
            _read(stage, place, stage.readings(expected * 1.0001 + 0.001, 0.0002, 4, 3))
        else:
            _read(stage, place, [f"{expected:.2f}"] * 3, stage.readings(expected + 0.1, 0.02, 1, 3))
    stage.issue(session)


def _hygrometer(stage: Stage) -> None:
    method = stage.method("budget", "WI-H-01", "Calibration of hygrometers in a climatic chamber")
    _accredit(stage, "budget", "20", "90", "1.0", unit="%RH")
    [mirror] = stage.standard(
        "Chilled-mirror hygrometer", "CM-1401", {"unit": "%RH", "drift_specification": "0.3"}
    )
    stage.calibrate(mirror, points=points_of({30: 0.1, 50: 0.0, 80: -0.2}, "0.8", 1))
    reference = {"sensitivity": "-1"}
    term_list = save_term_list(
        actor=stage.reviewer,
        name="Hygrometer in the chamber",
        unit="%RH",
        nominal_unit="%RH",
        definition="The error is the indication minus the corrected reference.",
        terms=[
            {"name": "Indication", "form": "readings"},
            {"name": "Reference", "form": "readings", **reference},
            {
                "name": "Correction of the reference",
                "form": "expanded",
                "size": "0.8",
                "k": "2",
                "typed": "estimate",
                **reference,
            }
            | {"note": "the reference's certificate"},
            {"name": "Drift of the reference", "form": "rectangular", "size": "0.3", **reference},
            {
                "name": "Uniformity of the chamber",
                "form": "rectangular",
                "size": "0.2",
                "per_nominal": "0.008",
            },
            {"name": "Resolution", "form": "resolution", "size": "0.1"},
        ],
    )
    hygrometer = stage.instrument(stage.pharma, "Warehouse hygrometer", "HY-3310", model="HY-3")
    session = _begin(stage, hygrometer, method, {"standard_1": mirror}, term_list=term_list.latest.pk)
    add_visits(actor=stage.tech, session=session, points=[{"nominal": nominal} for nominal in (30, 50, 80)])
    for place, correction in zip(places_of(session), ("0.1", "0.0", "-0.2"), strict=True):
        humidity = float(place.nominal)
        _read(
            stage,
            place,
            stage.readings(humidity * 1.015, 0.08, 1),
            stage.readings(humidity, 0.04, 2),
            [correction],
        )
    stage.issue(session)
