from datetime import timedelta

import pytest

from instruments.register.models import Customer, Equipment
from instruments.standards.models import Calibration, Source, Standard, Survey
from labcal.lab import audit, clock
from labcal.lab.models import Laboratory
from labcal.lab.services.laboratory import change_laboratory, found_laboratory
from labcal.lab.services.methods import set_authorised
from labcal.site.first_steps import steps
from tests.fixtures.certificates import make_certificate
from tests.fixtures.laboratory import PASSWORD, make_user


@pytest.fixture
def manager(db):
    person = {"username": "mana", "name": "Mana Sample", "email": "mana@lab.example"}
    return found_laboratory(manager=person, password=PASSWORD, name="Example", address="1 Kelvin Road")


def dated(**values):
    return {"date": clock.today() - timedelta(9), "due": clock.today() + timedelta(99), **values}


def reference(**changes):
    named = {"description": "PRT", "serial_number": "R-1", "certificate_number": "E-1", "issuer": "EMI"}
    table = {"meaning": "error", "k": 2, "points": "0\t0.02\t0.01\n50\t0.03\t0.01"}
    return dated(**named, **table, drift_specification="0.01") | changes


def bath(**changes):
    return (
        dated(
            description="Bath",
            serial_number="B-1",
            kind="liquid-bath",
            basis="report",
            points="0\t0.01\t0.02",
        )
        | changes
    )


def test_a_lone_manager_is_told_and_may_work_alone(manager, client_of):
    client = client_of(manager)
    assert "Nobody else could confirm" in client.get("/").text
    assert "Nobody else could confirm" in client.get("/first-steps/reference/").text
    assert client.post("/first-steps/alone/").url == "/first-steps/method/"
    assert not Laboratory.current().second_person
    assert "Nobody else" not in client.get("/").text
    assert client.post("/first-steps/reference/", reference()).url == "/first-steps/source/"
    assert client.post("/first-steps/source/", bath()).url == "/first-steps/confirm/"


def test_two_people_are_not_enough_while_one_holds_both_roles(manager):
    both = make_user("both", "Both Sample", is_technician=True, is_reviewer=True)
    assert "only reviewer is also your only technician" in steps.lack_of_people()
    audit.save(manager, both, is_reviewer=False)
    assert "Nobody is a reviewer" in steps.lack_of_people()
    audit.save(manager, manager, is_reviewer=True)
    assert steps.lack_of_people() == ""


def test_a_method_needs_someone_else_to_approve(lab):
    assert steps.lack_of_authority() == ""
    audit.save(lab.manager, lab.tech, is_reviewer=True)
    set_authorised(actor=lab.manager, method=lab.method, performers=[lab.tech], approvers=[lab.tech])
    assert "Nobody else may approve" in steps.lack_of_authority()


def test_only_an_accredited_laboratory_is_asked_for_its_scope(manager):
    assert "scope" not in [each.key for each in steps.steps_for(manager)]
    change_laboratory(actor=manager, accreditation_number="EX-1")
    assert steps.next_step(steps.steps_for(manager)).key == "scope"


def test_a_refused_step_saves_nothing(lab, client_of):
    client, tomorrow = client_of(lab.tech), clock.today() + timedelta(1)
    customer = {
        "name": "New Foods",
        "address": "1 Street",
        "contact": "Cus",
        "description": "Probe",
        "unit": "°C",
    }
    for step, values, field in (
        ("reference", reference(date=tomorrow), "date"),
        ("source", bath(date=tomorrow), "date"),
        ("customer", customer | {"serial_number": "1", "resolution": "-1"}, "resolution"),
    ):
        assert list(client.post(f"/first-steps/{step}/", values).context["form"].errors) == [field]
    assert not any(model.objects.exists() for model in (Equipment, Standard, Source))
    assert not Customer.objects.filter(name="New Foods").exists()


def test_a_second_person_confirms_only_what_they_tick(lab, client_of):
    author, other = client_of(lab.tech), client_of(lab.reviewer)
    author.post("/first-steps/reference/", reference())
    author.post("/first-steps/source/", bath())
    calibration = Calibration.objects.get()
    assert [point["correction"] for point in calibration.points] == ["-0.02", "-0.03"]
    ticked = {f"calibration-{calibration.pk}": "on"}
    assert author.post("/first-steps/confirm/", ticked).status_code == 400
    assert "−0.03" in other.get("/first-steps/confirm/").text
    other.post("/first-steps/confirm/", ticked)
    assert (Calibration.objects.get().confirmed_by, Survey.objects.get().confirmed_by) == (lab.reviewer, None)


def test_a_voided_certificate_is_entered_again_for_the_same_thermometer(lab, client_of):
    client_of(lab.tech).post("/first-steps/reference/", reference())
    calibration = Calibration.objects.get()
    client_of(lab.reviewer).post(f"{calibration.get_absolute_url()}void/", {"reason": "The wrong sign"})
    following = steps.next_step(steps.steps_for(lab.tech))
    assert following.url == f"/standards/functions/{calibration.function_id}/calibrations/add/"


def test_the_steps_end_with_the_first_certificate(lab, client_of):
    assert "Before the first certificate" in client_of(lab.tech).get("/").text
    make_certificate(lab)
    assert "Before the first certificate" not in client_of(lab.tech).get("/").text
