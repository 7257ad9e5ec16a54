import threading
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, connection, transaction

from instruments.sessions import selectors
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.models import HeldReading, Reading
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.readings import (
    TypedReading,
    Unreadable,
    append_readings,
    decide_held,
    record_readings,
)
from instruments.sessions.services.workflow import return_session, submit_session
from labcal.lab import clock
from labcal.lab.service import Conflict
from tests.fixtures.sessions import fill, join_run, make_colleague, make_session, prepare_session


@pytest.fixture
def session(lab):
    return prepare_session(lab, nominals=["20"])


def put(actor, session, value, *, series="instrument", row=1, **options):
    entry = TypedReading(
        point=load_points(session)[0].point.pk, series=series, row=row, value=value, **options
    )
    return record_readings(actor=actor, session=session, entries=[entry])[0]


def counted(session, series="instrument"):
    return load_points(session)[0].numbers(series)


def test_numbers_keep_their_digits_however_they_are_typed(lab, session):
    typed = {
        "20,15": "20.15",
        "−0.05": "-0.05",
        "+2.015E+01": "20.15",
        "20.15 °C": "20.15",
        "๒๐.๑๕": "20.15",
        "２０．１５": "20.15",
        "300.90": "300.90",
    }
    for row, text in enumerate(typed, 1):
        put(lab.tech, session, text, row=row)
    assert counted(session) == list(typed.values())
    assert list(Reading.objects.order_by("row").values_list("typed", flat=True)) == list(typed)


def test_an_ambiguous_number_is_asked_about(lab, session):
    with pytest.raises(Unreadable) as refusal:
        put(lab.tech, session, "20,150")
    assert refusal.value.candidates == ["20.150", "20150"]


@pytest.mark.parametrize("text", ["68.1 °F", "abc", "NaN", "1e99", "2 0.1.5"])
def test_one_bad_entry_records_none(lab, session, text):
    point = load_points(session)[0].point
    with pytest.raises(ValidationError, match="Reading 2"):
        append_readings(actor=lab.tech, point=point, series="instrument", values=["20.1", text])
    assert not Reading.objects.exists()


def test_sending_twice_is_harmless_but_an_id_serves_one_reading(lab, session):
    assert put(lab.tech, session, "20.1", id="same-id-1") == put(lab.tech, session, "20.1", id="same-id-1")
    assert Reading.objects.count() == 1
    with pytest.raises(ValidationError, match="another reading"):
        put(lab.tech, session, "20.2", id="same-id-1")


def test_a_correction_leaves_the_first_value_in_the_record(lab, session):
    put(lab.tech, session, "20.2", replaces=put(lab.tech, session, "20.1").id)
    assert counted(session) == ["20.2"]
    assert list(Reading.objects.order_by("pk").values_list("previous", "value")) == [
        ("", "20.1"),
        ("20.1", "20.2"),
    ]
    assert evaluate_session(session).summary.changes[0][1] == "20.1 was changed to 20.2."
    with pytest.raises(DatabaseError), transaction.atomic():
        Reading.objects.update(value="1")


def test_an_excluded_reading_does_not_count_until_it_is_restored(lab, session):
    excluded = put(
        lab.tech, session, "20.1", replaces=put(lab.tech, session, "20.1").id, excluded="Door opened"
    )
    assert counted(session) == []
    put(lab.tech, session, "20.1", replaces=excluded.id)
    assert counted(session) == ["20.1"]


def test_only_ones_own_fresh_entry_can_be_taken_back(lab, session):
    colleague, first = make_colleague(lab), put(lab.tech, session, "20.1")
    with pytest.raises(ValidationError, match="never erased"):
        put(colleague, session, "", replaces=first.id)
    with clock.at(clock.now() + timedelta(minutes=16)), pytest.raises(ValidationError, match="never erased"):
        put(lab.tech, session, "", replaces=first.id)
    put(lab.tech, session, "", replaces=first.id)
    assert counted(session) == []

    typed_over = put(colleague, session, "20.3", replaces=put(lab.tech, session, "20.2").id)
    with pytest.raises(ValidationError, match="never erased"):
        put(colleague, session, "", replaces=typed_over.id)


@pytest.mark.parametrize(("take", "kept"), [(True, "20.2"), (False, "20.1")])
def test_a_stale_entry_is_held_for_a_decision(lab, session, take, kept):
    put(lab.tech, session, "20.1")
    assert put(make_colleague(lab), session, "20.2").status == "held"
    evaluation = evaluate_session(session)
    assert [(held.present, held.offered) for held in evaluation.summary.held] == [("20.1", "20.2")]
    assert "Decide about the readings that are held." in evaluation.obstacles

    decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=take)
    assert counted(session) == [kept]
    assert not selectors.undecided(session)
    with pytest.raises(Conflict):
        decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=take)


def test_a_held_undo_cannot_erase_anothers_reading(lab, session):
    first = put(lab.tech, session, "20.1")
    put(make_colleague(lab), session, "20.2", replaces=first.id)
    assert put(lab.tech, session, "", replaces=first.id).status == "held"
    with pytest.raises(ValidationError, match="never erased"):
        decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=True)
    decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=False)
    assert counted(session) == ["20.2"]


def test_two_people_who_agree_have_no_conflict(lab, session):
    put(lab.tech, session, "20.1")
    assert put(make_colleague(lab), session, "20.1").status == "saved"


def test_a_late_entry_is_held_and_can_be_taken_after_a_return(lab):
    session = submit_session(actor=lab.tech, session=make_session(lab, nominals=["20"]))
    assert put(lab.tech, session, "20.07", row=5).status == "held"
    assert len(counted(session)) == 4
    with pytest.raises(Conflict):
        decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=True)
    return_session(actor=lab.reviewer, session=session, comment="One came late")
    decide_held(actor=lab.tech, held=HeldReading.objects.get(), take=True)
    assert counted(session)[4] == "20.07"


def test_submitting_locks_the_shared_readings_but_not_another_instruments(lab, session):
    mate = join_run(lab, session)
    submit_session(actor=lab.tech, session=fill(lab, session))
    assert counted(mate, "reference") == counted(session, "reference") != []
    assert put(lab.tech, mate, "20.5", series="reference", row=5).status == "held"
    assert put(lab.tech, mate, "20.5").status == "saved"
    with pytest.raises(Conflict, match="locked"):
        append_readings(actor=lab.tech, point=load_points(mate)[0].point, series="reference", values=["20.5"])


def test_readings_need_an_authorised_technician_and_a_point_of_the_run(lab, session):
    with pytest.raises(PermissionDenied):
        put(lab.reviewer, session, "20.1")
    stranger = load_points(prepare_session(lab, nominals=["20"]))[0].point
    with pytest.raises(ValidationError, match="no point"):
        record_readings(
            actor=lab.tech,
            session=session,
            entries=[TypedReading(point=stranger.pk, series="instrument", value="1")],
        )
    with pytest.raises(ValidationError, match="reference, instrument"):
        put(lab.tech, session, "20.1", series="radiation")


@pytest.mark.both_databases
def test_of_writers_at_one_cell_one_wins_and_none_is_lost(lab, transactional_db, session):
    values, start = [f"20.{n}" for n in range(6)], threading.Barrier(6)

    def write(value):
        start.wait()
        put(lab.tech, session, value)
        connection.close()

    threads = [threading.Thread(target=write, args=[value]) for value in values]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (
        sorted([Reading.objects.get().value, *HeldReading.objects.values_list("value", flat=True)]) == values
    )
