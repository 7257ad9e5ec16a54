"""Writes folder-1.0.0.tar.xz: the data folder of a small fictional laboratory, as release 1.0.0 left it.

It is the record of how the sample was made, and needs that release's code, not today's:

    mkdir /tmp/labcal-1.0.0 && git archive 3345d55 | tar -x -C /tmp/labcal-1.0.0
    PYTHONPATH=/tmp/labcal-1.0.0 python tests/formats/folder_of_1_0_0.py

Each instrument's serial number says what it is there for. Every user has the password below.
"""

import os
import sqlite3
import sys
import tarfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from tempfile import mkdtemp

import django

FOLDER = Path(mkdtemp())
os.environ |= {"LABCAL_DATA": str(FOLDER), "DJANGO_SETTINGS_MODULE": "labcal.settings"}
django.setup()

# ruff: noqa: E402
from django.core.management import call_command
from django.db import connection
from django.utils import timezone
from instruments.sessions.places import places_of
from labcal.site.demo.comparisons import measure, prepare
from labcal.site.demo.stories import its90, radiation

from certificates.models import Certificate
from certificates.services import amending, rendering
from instruments.register.services.customers import save_contact, save_customer
from instruments.sessions.models import Session
from instruments.sessions.services.plans import save_plan
from instruments.sessions.services.points import add_visits
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.starting import start_session
from instruments.standards.services.scope import add_scope_range
from labcal.lab import audit, clock
from labcal.lab.models import OutgoingMail, User
from labcal.lab.services.laboratory import found_laboratory
from labcal.site.demo.stage import Stage, points_of

PASSWORD = "a fictional passphrase"
RUN = (0, 50, 100, 0)
YEARS = 3650


def found():
    manager = found_laboratory(
        manager={"username": "manager", "name": "Morgan Example", "email": "manager@lab.example"},
        password=PASSWORD,
        name="Imaginary Calibration Ltd",
        address="1 Example Road\nExampleton",
        country="GB",
        email="office@lab.example",
        accreditation_body="Example Accreditation Service",
        accreditation_number="CAL-0001",
    )

    def user(username, name, email="", **values):
        row = User(username=username, name=name, email=f"{email or username}@lab.example", **values)
        row.set_password(PASSWORD)
        return audit.save(manager, row)

    tech = user("tech", "Taylor Sample", function="Technician", is_technician=True)
    reviewer = user("reviewer", "Robin Specimen", function="Technical manager", is_reviewer=True)
    user("Đức", "Đức Example", "twin1", is_technician=True)
    user("đức", "Đức Example", "twin2", is_technician=True)
    customer = save_customer(
        actor=manager, name="Fictional Foods Co.", address="12 Sample Street\nExampleton"
    )
    login = user("customer", "Casey Placeholder", is_customer=True)
    save_contact(actor=manager, customer=customer, name=login.name, email=login.email, user=login)
    return Stage(manager, tech, reviewer, foods=customer, pharma=customer)


def equip(stage):
    def standard(description, serial, function, points, **values):
        [made] = stage.standard(description, serial, function, **values)
        stage.calibrate(made, points=points, valid_days=YEARS, interpolation_half_width="0")
        return made

    flat = dict.fromkeys((-40, 0, 50, 100, 200, 400), 0)
    fine = {"resolution": "0.001", "drift_specification": "0.010"}
    coarse = {"resolution": "0.01", "drift_specification": "0.05"}
    ohms = {"unit": "Ω", "drift_specification": "0.00001"}
    stage.shared = {
        "reference": standard("Reference PRT", "RT-1", fine, points_of(flat, "0.012"), sensor="pt100"),
        "pyrometer": standard(
            "Reference pyrometer", "RP-1", coarse, points_of(flat, "0.3"), kind="radiation-thermometer"
        ),
        "bridge": standard(
            "Bridge", "TB-1", ohms, points_of({1: 0, 25: 0, 100: 0, 400: 0}, "0.00002", 5), kind="bridge"
        ),
        "bath": stage.source("Stirred bath", "SB-1"),
        "plate": stage.source(
            "Flat plate", "FP-1", kind="blackbody", emissivity="0.95", emissivity_half_width="0.005"
        ),
    }
    stage.survey(stage.shared["bath"], {-40: (0.01, 0.005), 200: (0.01, 0.005)}, YEARS)
    stage.survey(stage.shared["plate"], {30: (0.1, 0.05), 400: (0.1, 0.05)}, YEARS)
    for number, procedure in enumerate(
        ("thermometer-comparison", "sensor-comparison", "radiation-thermometer", "sprt-fixed-point"), 1
    ):
        stage.shared[procedure] = stage.method(procedure, f"WI-{number}", procedure.replace("-", " ").title())


def received(stage, serial, procedure, description, **values):
    [item] = stage.receive(
        [stage.instrument(stage.foods, description, serial, **values)], stage.shared[procedure]
    )
    return item


def thermometer(stage, serial, nominals=RUN):
    described = {"sensor": "pt100", "resolution": "0.01", "diameter": "3", "tolerance": {"offset": "0.3"}}
    return prepare(
        stage, received(stage, serial, "thermometer-comparison", "Thermometer", **described), nominals
    )


def read(stage, session, reference, instrument):
    """Each of the two gives a point's readings from its nominal."""
    for place in places_of(session):
        for series, readings in (("reference", reference), ("instrument", instrument)):
            values = readings(float(place.nominal))
            append_readings(actor=stage.tech, point=place.point, series=series, values=values)
    return session


def off_nominal(stage, serial):
    """The bath stood at 56 °C for the point at 50 °C."""

    def bath(nominal):
        return 56 if nominal == 50 else nominal

    return read(
        stage,
        thermometer(stage, serial),
        lambda t: stage.readings(bath(t), 0.001, 3),
        lambda t: stage.readings(bath(t) + 0.05, 0.004, 2),
    )


def fitted(stage, serial, nominals):
    item = received(stage, serial, "sensor-comparison", "Pt100 sensor", sensor="pt100", diameter="3")
    session = start_session(actor=stage.tech, item=item)
    values = its90.IN_THE_BATH | {"wires": 4, "current_ma": "1", "fit": "cvd", "table_step": "10"}
    set_up(actor=stage.tech, session=session, values=values, inspection="No damage.")
    standards = {"reference": stage.shared["reference"], "meter": stage.shared["bridge"]}
    stage.conditions(session, stage.shared["bath"], standards)
    add_visits(actor=stage.tech, session=session, points=[{"nominal": str(t)} for t in nominals])
    return read(
        stage,
        session,
        lambda t: stage.readings(t, 0.001, 3),
        lambda t: stage.readings(its90.PRT.signal(t), 4e-4, 4),
    )


def infrared(stage, serial):
    """A perfect instrument, with the reference's wavelength and setting: the two read alike."""
    described = {"resolution": "0.1", "tolerance": {"offset": "2"}}
    item = received(stage, serial, "radiation-thermometer", "Infrared thermometer", **described)
    session = start_session(actor=stage.tech, item=item)
    set_up(
        actor=stage.tech, session=session, values=radiation.SET_UP | {"emissivity": "1"}, inspection="Clean."
    )
    stage.conditions(session, stage.shared["plate"], {"reference": stage.shared["pyrometer"]})
    add_visits(actor=stage.tech, session=session, points=[{"nominal": t} for t in ("100", "200", "100")])
    return read(stage, session, lambda t: [f"{t:.2f}"] * 4, lambda t: [f"{t:.1f}"] * 4)


def sprt(stage, serial):
    """No immersion is given, which version 1 allowed."""
    cells = {name: its90._cell(stage, name) for name in its90.CELLS}
    session = start_session(actor=stage.tech, item=received(stage, serial, "sprt-fixed-point", "SPRT"))
    return its90._in_cells(stage, session, cells | {"bridge": stage.shared["bridge"]})


def work(stage):
    """Gives the number of days ago on which what follows is done."""
    yield 38
    stage.issue(measure(stage, thermometer(stage, "NO-SCOPE"), 0.05))
    yield 30
    for procedure, low, high, cmc in (
        ("thermometer-comparison", "-40", "200", "0.02"),
        ("sensor-comparison", "-40", "200", "0.015"),
        ("radiation-thermometer", "30", "400", "0.3"),
        ("sprt-fixed-point", "-190", "232", "0.0003"),
    ):
        ends = {"range_from": low, "range_to": high, "valid_from": clock.today()}
        add_scope_range(actor=stage.manager, procedure=procedure, expanded=cmc, **ends)
    yield 20
    sound = measure(stage, thermometer(stage, "SOUND"), 0.05)
    stage.issue(sound)
    save_plan(actor=stage.tech, session=sound, name="Three points")
    stage.issue(infrared(stage, "RADIATION"))
    stage.issue(fitted(stage, "CURVE", (0, 5, 10, 200, 0)))
    stage.issue(off_nominal(stage, "OFF-NOMINAL"))
    stage.issue(sprt(stage, "SPRT"))
    stage.issue(measure(stage, thermometer(stage, "IMPLAUSIBLE"), 50))
    amended = stage.issue(measure(stage, thermometer(stage, "AMENDMENT"), 0.02))
    for serial in ("AB-100", "AB-\u200b100"):
        stage.instrument(stage.foods, "Twin", serial)
    yield 3
    amendment = amending.open_amendment(actor=stage.tech, certificate=amended, reason="No asset number.")
    amending.correct_particulars(actor=stage.tech, amendment=amendment, values={"item.asset_number": "A-7"})
    stage.submit(measure(stage, thermometer(stage, "SUBMITTED"), 0.04))
    stage.submit(fitted(stage, "SUBMITTED-MOVES", (0, -20, 50, 100, 200, 0)))
    stage.submit(off_nominal(stage, "SUBMITTED-BLOCKED"))
    measure(stage, thermometer(stage, "DRAFT"), 0.03)
    measure(stage, thermometer(stage, "HALF-READ"), 0.03, part=slice(2))


def main():
    if hasattr(Session, "method_version"):
        sys.exit("Put the code of release 1.0.0 on PYTHONPATH.")
    call_command("migrate", verbosity=0)
    now = timezone.now()
    with clock.at(now - timedelta(days=40)):
        stage = found()
        equip(stage)
    story = work(stage)
    days_ago = next(story)
    while days_ago is not None:
        with clock.at(now - timedelta(days=days_ago)):
            days_ago = next(story, None)
    with clock.at(now - timedelta(days=2)):
        for pk in Certificate.objects.values_list("pk", flat=True):
            rendering.render(pk)
    OutgoingMail.objects.update(sent_at=now, body="")
    assert not Certificate.objects.filter(rendition=None).exists()
    connection.close()
    with closing(sqlite3.connect(FOLDER / "labcal.sqlite3")) as database:
        database.execute("VACUUM")
    with tarfile.open(Path(__file__).with_name("folder-1.0.0.tar.xz"), "w:xz") as packed:
        for name in ("labcal.sqlite3", "secret-key"):
            packed.add(FOLDER / name, name)


main()
