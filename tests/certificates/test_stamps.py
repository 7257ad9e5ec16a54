"""A verification's documents, and what a failure does to the item's earlier stamp."""

from datetime import timedelta

import pytest

from certificates.recalls.selectors import digests
from certificates.services.amending import open_amendment
from certificates.services.status import withdraw
from instruments.register.services.equipment import save_equipment
from instruments.register.services.jobs import dispatch
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.workflow import submit_session
from labcal.lab import clock
from labcal.lab.models import OutgoingMail
from tests.fixtures.certificates import amend, approve_all, fresh
from tests.fixtures.procedures import BLACKBODY, INSPECTED, begin, blackbody_standards, received


@pytest.fixture
def item(lab):
    with clock.at(clock.now() - timedelta(days=3)):
        return received(lab, "blackbody-verification")


def passing(lab, item):
    session = begin(lab, item, blackbody_standards(lab), BLACKBODY | INSPECTED)
    for loaded in load_points(session):
        for series, offset in zip(loaded.series, (0, 0.02, -0.01), strict=True):
            values = [f"{series.expected + offset:.2f}"] * series.minimum
            append_readings(actor=lab.tech, point=loaded.point, series=series.key, values=values)
    return submit_session(actor=lab.tech, session=session)


def failing(lab, item):
    session = begin(lab, item, {}, BLACKBODY | INSPECTED | {"markings": False})
    return submit_session(actor=lab.tech, session=session)


def state(certificate):
    return fresh(certificate).standing.state


def test_a_failure_cancels_the_stamp_until_the_item_passes_again(lab, item, client, client_of):
    record, stamped = approve_all(lab, passing(lab, item))
    year = clock.today().year
    assert (record.number, stamped.number) == (f"VR-{year}-0001", f"VC-{year}-0001")
    assert (stamped.stamp_number, fresh(stamped).instrument.due_on) == (f"S-{year}-0001", stamped.due_on)
    with clock.at(clock.now() + timedelta(days=367)):
        assert "Expired" in client.get(f"/v/{stamped.code}/").text

    (failure,) = approve_all(lab, failing(lab, item))
    assert [state(each) for each in (record, stamped, failure)] == ["in-force", "cancelled", "in-force"]
    said = f"Stamp {stamped.stamp_number} is cancelled"
    pages = [
        (lab.customer, "/"),
        *((u, item.instrument.get_absolute_url()) for u in (lab.customer, lab.tech)),
    ]
    assert all(said in client_of(user).get(url).text for user, url in pages)
    assert said not in client_of(lab.customer2).get("/").text
    assert "Stamp cancelled" in client.get(f"/v/{stamped.code}/").text
    assert failure.number in OutgoingMail.objects.get(subject__contains=stamped.stamp_number).body

    # Correcting a name must not bring the stamp back.
    _record, corrected = amend(lab, stamped, {"item.model": "BB-2"})
    assert (corrected.stamp_number, state(corrected), state(stamped)) == (
        stamped.stamp_number,
        "cancelled",
        "superseded",
    )

    _record, renewed = approve_all(lab, passing(lab, item))
    amend(lab, failure, {"item.model": "BB-2"})
    assert (renewed.stamp_number, state(renewed)) == (f"S-{year}-0002", "in-force")
    assert not any(said in client_of(user).get(url).text for user, url in pages)

    together = withdraw(actor=lab.manager, certificate=renewed, reason="In doubt")
    assert [state(each) for each in together] == ["withdrawn", "withdrawn"]


def test_a_pass_that_is_approved_after_a_later_failure_gets_no_valid_stamp(lab, item):
    (failure,) = approve_all(lab, failing(lab, item))
    assert failure.instrument.last_calibrated_on is None
    with clock.at(clock.now() - timedelta(days=2)):
        earlier = passing(lab, item)
    _record, stamped = approve_all(lab, earlier)
    assert fresh(stamped).standing.cancelled_by == failure


def test_a_pass_that_is_amended_to_a_fail_loses_its_stamp(lab, item):
    record, stamped = approve_all(lab, passing(lab, item))
    session = open_amendment(actor=lab.tech, certificate=record, reason="A reading was left out").session
    append_readings(actor=lab.tech, point=load_points(session)[0].point, series="radiation", values=["30.00"])
    (failure,) = approve_all(lab, submit_session(actor=lab.tech, session=session))
    assert (failure.replaces, state(record), state(stamped)) == (record, "superseded", "cancelled")


@pytest.mark.parametrize("agreed", [None, 24])
def test_a_stamp_alone_is_no_agreement_to_be_recalled(lab, item, agreed):
    save_equipment(actor=lab.tech, equipment=item.instrument, interval_months=agreed)
    approve_all(lab, passing(lab, item))
    dispatch(actor=lab.tech, items=[item])
    with clock.at(clock.now() + timedelta(days=350)):
        assert len(list(digests(30))) == (1 if agreed else 0)
