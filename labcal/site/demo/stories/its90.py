"""From fixed points down: cells calibrate an SPRT, that a PRT, and that a customer's thermometer."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from instruments.sessions.models import Session
from instruments.sessions.places import places_of
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import add_usual_points, set_up
from instruments.sessions.services.starting import start_session
from instruments.standards.models import StandardFunction
from instruments.standards.services.scope import add_scope_range
from labcal.lab import clock
from labcal.metrology.curves.sprt import Sprt
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, subranges_of
from labcal.metrology.sensors import sensor
from labcal.metrology.sensors.its90 import FIXED_POINTS
from labcal.metrology.sensors.platinum import Platinum
from labcal.site.demo.comparisons import SET_UP
from labcal.site.demo.stage import Stage, points_of

# What the two thermometers really are.
SPRT = Sprt.named(
    25.51234, subranges_of([4, 9]), {"a4": -1.62e-4, "b4": 1.2e-5, "a9": -1.68e-4, "b9": -1.1e-5}
)
PRT = Platinum(100.0172, 3.9104e-3, -5.791e-7, -3.6e-12)
CELLS = {
    "TPW": ("Water triple-point cell", "0.00010"),
    "Hg": ("Mercury cell", "0.0004"),
    "Ar": ("Argon cell", "0.0008"),
    "In": ("Indium cell", "0.0008"),
    "Sn": ("Tin cell", "0.0009"),
}
IN_THE_BATH = {"immersion": "200", "acclimatising_hours": "16"}
# A reading's true value at a temperature, its scatter and its decimals.
Reader = tuple[Callable[[float], float], float, int]


def story(stage: Stage) -> Iterator[int]:
    yield 150
    fixed_points = stage.method("sprt-fixed-point", "WI-T-10", "Calibration of SPRTs at fixed points")
    bare = stage.method("sensor-comparison", "WI-T-11", "Calibration of RTDs and thermocouples")
    for method, low, high, cmc in ((fixed_points, "-190", "232", "0.0003"), (bare, "-40", "200", "0.015")):
        ends = {"range_from": low, "range_to": high, "valid_from": clock.today()}
        add_scope_range(actor=stage.manager, procedure=method.procedure, expanded=cmc, **ends)
    cells = {name: _cell(stage, name) for name in CELLS}
    bridge, voltmeter = stage.standard(
        "Thermometry bridge",
        "TB-7001",
        {"name": "Resistance", "unit": "Ω", "drift_specification": "0.00001"},
        {"name": "Emf", "unit": "mV", "drift_specification": "0.0002"},
        kind="bridge",
    )
    stage.calibrate(bridge, points=points_of({1: 0, 25: 0, 100: 0.00001, 400: 0.00003}, "0.00002", 5))
    stage.calibrate(voltmeter, points=points_of({-10: 0.0001, 60: -0.0002}, "0.0005", 4))
    [sprt] = stage.standard(
        "Standard platinum thermometer", "SP-7010", {"unit": "Ω", "drift_specification": "0.0001"}
    )
    [prt] = stage.standard(
        "Working PRT", "WP-7020", {"unit": "Ω", "drift_specification": "0.002"}, sensor="pt100", diameter="5"
    )

    yield 140
    stage.issue(
        _in_cells(
            stage,
            start_session(actor=stage.tech, function=sprt, method=fixed_points),
            cells | {"bridge": bridge},
        )
    )

    yield 120
    session = start_session(actor=stage.tech, function=prt, method=bare)
    values = IN_THE_BATH | {"wires": 4, "current_ma": "1", "fit": "cvd", "self_heating": "0.002"}
    standards = {"reference": sprt, "readout": bridge, "meter": bridge}
    _compare(
        stage,
        session,
        values,
        standards,
        (0, -38, -20, 50, 100, 200, 0),
        (SPRT.signal, 1e-4, 5),
        (PRT.signal, 4e-4, 4),
    )

    yield 30
    by_prt, reads_ohms = {"reference": prt, "readout": bridge}, (PRT.signal, 4e-4, 4)
    thermometer = stage.instrument(
        stage.pharma,
        "Autoclave thermometer",
        "AT-1210",
        model="DT-200",
        sensor="pt100",
        resolution="0.01",
        diameter="3",
    )
    [item] = stage.receive([thermometer], stage.shared["comparison"])
    session = start_session(actor=stage.tech, item=item)
    _compare(
        stage, session, SET_UP, by_prt, (100, 121, 134, 100), reads_ohms, (lambda t: t * 1.0005, 0.004, 2)
    )

    yield 20
    wire = stage.instrument(
        stage.foods, "Oven thermocouple", "TC-0881", sensor="T", diameter="1.5", tolerance={"class": "1"}
    )
    [item] = stage.receive([wire], bare)
    values = IN_THE_BATH | {
        "thermocouple_fit": "deviation",
        "inhomogeneity_percent": "0.05",
        "junction_half_width": "0.02",
    }
    emf = (lambda t: sensor("T").signal(t) * 1.0012 + 0.001, 2e-4, 4)
    session = start_session(actor=stage.tech, item=item)
    _compare(
        stage, session, values, by_prt | {"meter": voltmeter}, (0, 50, 100, 150, 200, 0), reads_ohms, emf
    )


def _cell(stage: Stage, name: str) -> StandardFunction:
    description, expanded = CELLS[name]
    [cell] = stage.standard(
        description,
        f"FP-{name}-01",
        {"drift_specification": "0.0001"},
        kind="fixed-point-cell",
        fixed_point=name,
    )
    stage.calibrate(cell, points=points_of({CELL_TEMPERATURES[name]: 0}, expanded, 4), valid_days=1095)
    return cell


def _in_cells(stage: Stage, session: Session, standards: Mapping[str, StandardFunction]) -> Session:
    values = {"low_subrange": 4, "high_subrange": 9, "tpw_immersion": "250", "cell_immersion": "160"}
    set_up(
        actor=stage.tech,
        session=session,
        values=values,
        inspection="The sheath is clear; the leads are sound.",
    )
    add_usual_points(actor=stage.tech, session=session)
    stage.conditions(session, None, standards)
    for place in places_of(session):
        in_cell = _under_the_head(place.values["fixed_point"], place.values["cell_immersion"])
        in_water = _under_the_head("TPW", place.values["tpw_immersion"])
        for series, true in (("resistance", in_cell), ("tpw", in_water)):
            readings = stage.readings(true, 4e-6, 6, count=5)
            append_readings(actor=stage.tech, point=place.point, series=series, values=readings)
    return session


def _under_the_head(cell: str, millimetres: str) -> float:
    """The SPRT's resistance at that depth in the cell."""
    t, head = CELL_TEMPERATURES[cell], FIXED_POINTS[cell].mk_per_metre * float(millimetres) * 1e-6
    # By the slope, since the head can take the sensor just beyond the end of the curve.
    return SPRT.signal(t) + SPRT.slope(t) * head


def _compare(
    stage: Stage,
    session: Session,
    values: Mapping[str, object],
    standards: Mapping[str, StandardFunction],
    nominals: Sequence[int],
    *readers: Reader,
) -> None:
    set_up(actor=stage.tech, session=session, values=values, inspection="No damage seen.")
    stage.conditions(session, stage.shared["bath"], standards)
    add_visits(actor=stage.tech, session=session, points=[{"nominal": str(each)} for each in nominals])
    for place in places_of(session):
        t = float(place.nominal) + stage.chance.uniform(-0.04, 0.04)
        for series, (true, scatter, decimals) in zip(("reference", "instrument"), readers, strict=True):
            readings = stage.readings(true(t + stage.chance.gauss(0, 0.001)), scatter, decimals)
            append_readings(actor=stage.tech, point=place.point, series=series, values=readings)
    stage.issue(session)
