"""Fixed-point cells calibrate the laboratory's SPRT."""

from collections.abc import Iterator, Mapping

from instruments.sessions.models import Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import add_usual_points, set_up
from instruments.sessions.services.starting import start_session
from instruments.standards.models import StandardFunction
from labcal.metrology.curves.sprt import Sprt
from labcal.metrology.curves.subranges import CELL_TEMPERATURES, subranges_of
from labcal.metrology.sensors.its90 import FIXED_POINTS
from labcal.site.demo.stage import Stage, points_of

# What the thermometer really is.
SPRT = Sprt.named(
    25.51234, subranges_of([4, 9]), {"a4": -1.62e-4, "b4": 1.2e-5, "a9": -1.68e-4, "b9": -1.1e-5}
)
CELLS = {
    "TPW": ("Water triple-point cell", "0.00010"),
    "Hg": ("Mercury cell", "0.0004"),
    "Ar": ("Argon cell", "0.0008"),
    "In": ("Indium cell", "0.0008"),
    "Sn": ("Tin cell", "0.0009"),
}


def story(stage: Stage) -> Iterator[int]:
    yield 150
    fixed_points = stage.method("sprt-fixed-point", "WI-T-10", "Calibration of SPRTs at fixed points")
    stage.accredit(fixed_points.procedure, "-190", "232", "0.0003")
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
    stage.shared |= {"sprt": sprt, "sprt signal": SPRT.signal, "bridge": bridge, "voltmeter": voltmeter}

    yield 140
    stage.issue(
        _in_cells(
            stage,
            start_session(actor=stage.tech, function=sprt, method=fixed_points),
            cells | {"bridge": bridge},
        )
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
    for loaded in load_points(session):
        in_cell = _under_the_head(loaded.values["fixed_point"], loaded.values["cell_immersion"])
        in_water = _under_the_head("TPW", loaded.values["tpw_immersion"])
        for series, true in (("resistance", in_cell), ("tpw", in_water)):
            readings = stage.readings(true, 4e-6, 6, count=5)
            append_readings(actor=stage.tech, point=loaded.point, series=series, values=readings)
    return session


def _under_the_head(cell: str, millimetres: str) -> float:
    """The SPRT's resistance at that depth in the cell."""
    t, head = CELL_TEMPERATURES[cell], FIXED_POINTS[cell].mk_per_metre * float(millimetres) * 1e-6
    # By the slope, since the head can take the sensor just beyond the end of the curve.
    return SPRT.signal(t) + SPRT.slope(t) * head


STORIES = [story]
