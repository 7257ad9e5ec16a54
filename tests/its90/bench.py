"""Equipment and sessions for the three ITS-90 procedures, made through the services."""

from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import add_usual_points, set_up
from instruments.sessions.services.starting import start_session
from instruments.sessions.services.workflow import submit_session
from labcal.metrology.curves.subranges import CELL_TEMPERATURES
from tests.fixtures.certificates import approve_all
from tests.fixtures.laboratory import make_instrument, make_item, make_method
from tests.fixtures.sessions import ROOM
from tests.fixtures.standards import make_source, make_standard, points_of
from tests.metrology.curves.sheets import cvd, ratio

R_TPW, ZINC = 25.5, {"a": -2e-4, "b": -1e-5}
# With no immersion there is no hydrostatic correction, so each cell is at its defined temperature.
IN_CELLS = {"high_subrange": 8, "tpw_immersion": "0", "cell_immersion": "0"}
BARE = {"sensor": "pt100", "immersion": "200", "wires": 4, "short_term_stability": "0.002"}


def sprt_ohms(t):
    return R_TPW * ratio(8, ZINC, t)


def make_cells(lab, names=("TPW", "Sn", "Zn")):
    return {
        name: make_standard(
            lab,
            description=f"{name} cell",
            kind="fixed-point-cell",
            fixed_point=name,
            drift_specification="0.0001",
            points=points_of({CELL_TEMPERATURES[name]: "0"}, "0.001"),
        )
        for name in names
    }


def make_meter(lab, unit="Ω", correction="0"):
    points = points_of({0: correction, 400: correction}, "0.00002")
    return make_standard(
        lab, description="Bridge", kind="bridge", unit=unit, drift_specification="0.00001", points=points
    )


def cells_and_bridge(lab):
    return make_cells(lab) | {"bridge": make_meter(lab)}


def receive(lab, procedure, **instrument):
    return make_item(lab, make_instrument(lab, **instrument), method=make_method(lab, procedure))


def measured(lab, values, standards, readers, nominals=(), source=None, **subject):
    """A session with four readings of each series. `readers` give each series' value at a temperature."""
    session = start_session(actor=lab.tech, **subject)
    set_up(actor=lab.tech, session=session, values=values, inspection="No damage seen")
    add_usual_points(actor=lab.tech, session=session)
    conditions = session.run.conditions.get()
    source = (source or make_source(lab)) if nominals else None
    save_conditions(
        actor=lab.tech,
        session=session,
        conditions=conditions,
        source=source,
        standards=standards,
        values=ROOM,
    )
    if nominals:
        add_visits(actor=lab.tech, session=session, points=[{"nominal": str(t)} for t in nominals])
    for loaded in load_points(session):
        for series in loaded.series:
            value = readers[series.key](float(loaded.nominal))
            append_readings(
                actor=lab.tech, point=loaded.point, series=series.key, values=[f"{value:.8f}"] * 4
            )
    return session


def issue(lab, session):
    return approve_all(lab, submit_session(actor=lab.tech, session=session))[0]


def prt_certificate(lab, **values):
    """A customer's Pt100 with its own curve, from 0 °C to 200 °C."""
    standards = {
        "reference": make_standard(lab, points=points_of({-40: "0", 420: "0"})),
        "meter": make_meter(lab),
    }
    readers = {"reference": float, "instrument": cvd}
    item = receive(lab, "sensor-comparison")
    return issue(
        lab, measured(lab, BARE | {"fit": "cvd"} | values, standards, readers, (0, 50, 100, 200), item=item)
    )
