import json
from datetime import date
from importlib.resources import files

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from instruments.register.models import JobItem
from instruments.register.services.jobs import change_item, dispatch
from instruments.sessions import selectors
from instruments.sessions.evaluation import evaluate_session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services import workflow
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.plans import save_plan
from instruments.sessions.services.points import add_visits, change_visit, record_adjustment, remove_visit
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.setup import set_up
from instruments.sessions.services.starting import start_session
from instruments.sessions.worksheets import build_worksheet, uses, worksheet_hash
from instruments.standards.services.standards import record_check
from labcal.lab import clock
from labcal.lab.service import Conflict
from labcal.lab.services.laboratory import change_laboratory
from tests.fixtures.laboratory import make_instrument, make_item
from tests.fixtures.sessions import (
    ROOM,
    fill,
    join_run,
    make_colleague,
    make_session,
    make_submitted,
    prepare_session,
)
from tests.fixtures.standards import days_ago, make_source, make_standard


def approved(lab, item=None, **options):
    return workflow.mark_approved(actor=lab.reviewer, session=make_submitted(lab, item, **options))


def obstacles(session):
    return " ".join(evaluate_session(session).obstacles)


def state_of(item):
    return JobItem.objects.get(pk=item.pk).state


def test_the_correction_is_reference_plus_its_correction_minus_indication(lab):
    # At 0 °C: 0.0125 + 0.004 − 0.0625. The standard's correction changes by 1 µK over 0.0125 °C.
    first = evaluate_session(make_session(lab, nominals=["0"])).result.points[0]
    assert first.value == pytest.approx(-0.046, abs=2e-6)


def test_the_guides_example_comes_through_the_bench_unchanged(lab):
    case = json.loads((files("labcal.procedures.thermometer") / "examples" / "guide-300.json").read_text())
    given, day = case["worksheet"], date(2026, 3, 2)

    def standard(role, **more):
        block = given["standards"][role]
        figures = {key: str(block[key]) for key in block if key not in ("name", "calibrations")}
        return make_standard(
            lab, date=date(2025, 9, 1), points=block["calibrations"][0]["points"], **figures, **more
        )

    session = prepare_session(
        lab,
        make_item(lab, received_on=day),
        nominals=["300"],
        date=day,
        reference=standard("reference"),
        source=make_source(lab, survey=given["source"]["survey"], date=day),
        values=given["instrument"],
    )
    save_conditions(
        actor=lab.tech,
        session=session,
        conditions=session.run.conditions.get(),
        standards={"readout": standard("readout", kind="readout")},
        values=given["environment"],
    )
    for series in ("reference", "instrument"):
        append_readings(
            actor=lab.tech, point=session.points.get(), series=series, values=given["points"][0][series]
        )
    evaluation = evaluate_session(session)
    (point,) = evaluation.result.points
    assert (point.value, point.expanded) == pytest.approx((0.87, 1.43453081761))
    assert evaluation.obstacles == []


def test_too_many_points_are_refused_before_any_is_written(lab):
    session = prepare_session(lab, nominals=[], channels=[str(n) for n in range(100)])
    with pytest.raises(ValidationError, match="1,000 points"):
        add_visits(actor=lab.tech, session=session, points=[{"nominal": "0"}] * 11)


def test_the_items_state_follows_its_session(lab):
    item = make_item(lab)
    session = make_session(lab, item, nominals=["0"])
    steps = [
        (workflow.submit_session, lab.tech, {}, "in-review"),
        (workflow.take_back, lab.tech, {}, "in-progress"),
        (workflow.submit_session, lab.tech, {}, "in-review"),
        (workflow.return_session, lab.reviewer, {"comment": "Look again"}, "in-progress"),
        (workflow.cancel_session, lab.tech, {"reason": "Probe broke"}, "received"),
    ]
    for service, actor, arguments, state in steps:
        service(actor=actor, session=session, **arguments)
        assert state_of(item) == state
    assert state_of(approved(lab, item, nominals=["0"]).item) == "done"


def test_a_new_session_says_all_that_it_lacks(lab):
    make_standard(lab, kind="environment-monitor"), make_standard(lab, kind="environment-monitor")
    session = start_session(actor=lab.tech, item=make_item(lab, make_instrument(lab, sensor="K")))
    assert "Add the points" in obstacles(session)
    add_visits(actor=lab.tech, session=session, points=[{"nominal": "0"}])
    with pytest.raises(ValidationError) as refusal:
        workflow.submit_session(actor=lab.tech, session=session)
    for words in (
        "inspection",
        "Immersion",
        "junction",
        "stays within",
        "Room temperature",
        "humidity",
        "bath",
        "monitor",
        "Reference",
    ):
        assert words in " ".join(refusal.value.messages)


def test_starting_is_guarded(lab):
    item = make_item(lab)
    with pytest.raises(PermissionDenied):
        start_session(actor=lab.manager, item=item)
    with pytest.raises(ValidationError, match="Receive it first"):
        start_session(actor=lab.tech, instrument=item.instrument, method=lab.method)
    session = start_session(actor=lab.tech, item=item)
    with pytest.raises(ValidationError, match="open for this instrument already"):
        start_session(actor=lab.tech, item=item)
    dispatch(actor=lab.tech, items=[item], note="The customer wanted it back")
    session.refresh_from_db()
    assert "gone back" in obstacles(session)


def test_two_baths_on_two_days_override_only_their_own_points(lab):
    item = make_item(lab, received_on=days_ago(3))
    readout = make_standard(lab, kind="readout")
    session = prepare_session(lab, item, nominals=["0"], date=days_ago(1))
    save_conditions(
        actor=lab.tech,
        session=session,
        conditions=session.run.conditions.get(),
        standards={"readout": readout},
    )
    block, hot = make_source(lab, kind="dry-block"), make_standard(lab)
    second = save_conditions(
        actor=lab.tech, session=session, source=block, standards={"reference": hot}, values=ROOM
    )
    add_visits(actor=lab.tech, session=session, points=[{"nominal": "300"}], conditions=second)

    worksheet = build_worksheet(fill(lab, session))
    cold_point, hot_point = worksheet["points"]
    assert worksheet["date"] == days_ago(1).isoformat()
    assert (hot_point["date"], hot_point["source"]["kind"]) == (clock.today().isoformat(), "dry-block")
    assert "readout" not in worksheet["standards"] | hot_point["standards"]
    assert set(cold_point["standards"]) == {"readout"}
    assert [(use.index, use.role, use.function) for use in uses(session)][1:] == [
        (0, "readout", readout),
        (1, "reference", hot),
    ]
    assert obstacles(session) == ""


def test_no_worksheet_holds_anything_of_another_instrument_in_the_bath(lab):
    session = make_session(lab, nominals=["0"])
    alone = build_worksheet(session)
    mate = fill(lab, join_run(lab, session, make_item(lab, make_instrument(lab, lab.borealis))))
    add_visits(actor=lab.tech, session=mate, points=[{"nominal": "50"}], alone=True)
    assert build_worksheet(session) == alone
    assert build_worksheet(mate)["points"][0]["reference"] == alone["points"][0]["reference"]
    assert session.instrument.serial_number not in json.dumps(build_worksheet(mate))


def test_what_a_submitted_session_shares_is_locked(lab):
    session = make_session(lab, nominals=["0"])
    mate, visit = join_run(lab, session), session.run.visits.get()
    workflow.submit_session(actor=lab.tech, session=session)
    for change in (
        lambda: set_up(actor=lab.tech, session=session, remarks="Late"),
        lambda: change_visit(actor=lab.tech, session=mate, visit=visit, nominal="1"),
        lambda: save_conditions(
            actor=lab.tech, session=mate, conditions=visit.conditions, values={"humidity": "9"}
        ),
    ):
        with pytest.raises(Conflict):
            change()
    change_visit(actor=lab.tech, session=mate, visit=visit, tolerance={"offset": "1"})
    add_visits(actor=lab.tech, session=mate, points=[{"nominal": "50"}])
    remove_visit(actor=lab.tech, session=mate, visit=visit, reason="Not asked for")
    assert worksheet_hash(build_worksheet(session)) == session.submitted_hash


def test_a_fahrenheit_instrument_shares_a_celsius_run(lab):
    session = make_session(lab, nominals=["100"])
    mate = join_run(lab, session, make_item(lab, make_instrument(lab, unit="°F")))
    append_readings(actor=lab.tech, point=mate.points.get(), series="instrument", values=["212.10 °F"] * 3)
    point = evaluate_session(mate).result.points[0]
    # 100.0125 − 0.006 °C is 212.0117 °F.
    assert (point.nominal, point.unit, point.value) == (212, "°F", pytest.approx(-0.0883, abs=1e-5))


def test_readings_never_change_their_unit(lab):
    session = make_session(lab, nominals=["0"])
    with pytest.raises(ValidationError, match="entered in °C"):
        set_up(actor=lab.tech, session=session, unit="°F")
    ohms = make_standard(lab, unit="Ω", calibrated=False)
    with pytest.raises(ValidationError, match="entered in °C"):
        save_conditions(
            actor=lab.tech,
            session=session,
            conditions=session.run.conditions.get(),
            standards={"reference": ohms},
        )


def test_the_insert_that_was_used_decides_the_fit(lab):
    session = make_session(lab, nominals=["0"], source=make_source(lab, kind="dry-block", bore="8"))
    assert "loose-bore" in [finding.code for finding in evaluate_session(session).findings]
    set_up(actor=lab.tech, session=session, values={"bore": "3.3"})
    assert "loose-bore" not in [finding.code for finding in evaluate_session(session).findings]


def test_channels_are_added_renamed_and_kept_while_they_have_readings(lab):
    session = make_session(lab, nominals=["0", "50"])
    set_up(actor=lab.tech, session=session, channels=["A", "B", "C"])
    set_up(actor=lab.tech, session=session, channels=["Left", "B"])
    shape = [
        (p["nominal"], p["channel"], len(p["reference"]), len(p["instrument"]))
        for p in build_worksheet(session)["points"]
    ]
    assert shape == [("0", "Left", 4, 4), ("0", "B", 4, 0), ("50", "Left", 4, 4), ("50", "B", 4, 0)]
    with pytest.raises(ValidationError, match="has readings"):
        set_up(actor=lab.tech, session=session, channels=["B"])


@pytest.mark.parametrize(
    ("as_found", "expected"), [(True, [("as-found", 4), ("as-left", 0)]), (False, [("as-left", 4)])]
)
def test_an_adjustment_invents_no_readings(lab, as_found, expected):
    session = make_session(lab, nominals=["0"])
    record_adjustment(actor=lab.tech, session=session, note="Offset set to −0.05 °C", as_found=as_found)
    assert [
        (point["phase"], len(point["instrument"])) for point in build_worksheet(session)["points"]
    ] == expected


def test_instruments_adjusted_together_share_the_second_round(lab):
    session = make_session(lab, nominals=["0", "50"])
    for each in (session, join_run(lab, session)):
        record_adjustment(actor=lab.tech, session=each, note="Zeroed")
    assert session.run.visits.count() == 4


def test_points_are_moved_judged_and_removed_one_by_one(lab):
    session = make_session(lab, nominals=["0", "50", "100"], tolerance={"offset": "1"})
    zero, fifty, hundred = session.run.visits.order_by("position")
    change_visit(
        actor=lab.tech,
        session=session,
        visit=hundred,
        position=1,
        tolerance={"lower": "-0.5", "upper": "0.001"},
    )
    with pytest.raises(ValidationError, match="reason"):
        remove_visit(actor=lab.tech, session=session, visit=fifty)
    remove_visit(actor=lab.tech, session=session, visit=fifty, reason="Bath unstable")
    assert [loaded.visit for loaded in load_points(session)] == [hundred, zero]
    evaluation = evaluate_session(session)
    assert [point.verdict for point in evaluation.result.points] == ["pass", "fail"]
    assert "Bath unstable" in evaluation.summary.changes[0][1]


def test_no_verdict_where_the_customer_wants_none(lab):
    session = make_session(
        lab, make_item(lab, decision_rule="none"), nominals=["0"], tolerance={"offset": "1"}
    )
    assert evaluate_session(session).result.points[0].verdict is None


def test_last_time_and_a_plan_give_the_set_up_but_no_observation(lab):
    last = approved(
        lab, nominals=["0", "50"], values={"coefficients": "R0 = 100.01"}, channels=["A"], remarks="Then"
    )
    again = start_session(actor=lab.tech, item=make_item(lab, last.instrument), previous=last)
    plan = save_plan(actor=lab.tech, session=last, name="Two points")
    other = start_session(
        actor=lab.tech, item=make_item(lab, make_instrument(lab, resolution="0.1")), plan=plan
    )
    before = build_worksheet(last)
    for session in (again, other):
        worksheet = build_worksheet(session)
        assert worksheet["points"] == [
            {"nominal": n, "channel": "A", "reference": [], "instrument": []} for n in ("0", "50")
        ]
        assert (worksheet["standards"], worksheet["source"]) == (before["standards"], before["source"])
        assert worksheet["environment"] == {"temperature_half_width": "2"}
        assert (session.inspection, session.remarks, session.setup["immersion"]) == ("", "", "150")
        assert not {"warm_up_minutes", "acclimatising_hours"} & set(session.setup)
    assert again.setup["coefficients"] == "R0 = 100.01"
    assert ("coefficients" in other.setup, other.setup["resolution"]) == (False, "0.1")


def test_a_standard_cannot_calibrate_itself(lab):
    own = make_standard(lab)
    values = {"sensor": "pt100", "resolution": "0.001"}
    with pytest.raises(ValidationError, match="cannot calibrate itself"):
        prepare_session(lab, function=own, reference=own, values=values)
    customers = make_session(lab, reference=make_standard(lab), nominals=["0"])
    with pytest.raises(ValidationError, match="cannot calibrate itself"):
        start_session(actor=lab.tech, function=uses(customers)[0].function, run=customers.run)
    session = make_submitted(
        lab, instrument=make_standard(lab).standard.equipment, values=values, nominals=["0"]
    )
    assert (session.item, session.function.standard.equipment) == (None, session.instrument)


def test_a_check_that_failed_after_the_readings_blocks_submission(lab):
    reference = make_standard(lab, check_limit="0.01")
    session = make_session(
        lab, make_item(lab, received_on=days_ago(5)), reference=reference, date=days_ago(2)
    )
    assert obstacles(session) == ""
    record_check(actor=lab.tech, function=reference, date=clock.today(), deviation="0.05")
    assert "out of service" in obstacles(session)


def test_a_monitor_that_failed_its_check_blocks_submission(lab):
    monitor = make_standard(lab, kind="environment-monitor", check_limit="0.5")
    session = make_session(lab, nominals=["0"])
    assert (session.run.conditions.get().monitor, obstacles(session)) == (monitor.standard, "")
    record_check(actor=lab.tech, function=monitor, date=clock.today(), deviation="3")
    assert "out of service" in obstacles(session)


@pytest.mark.parametrize(("days_late", "blocked"), [(0, False), (1, True)])
def test_an_overdue_monitor_blocks_submission(lab, days_late, blocked):
    make_standard(lab, kind="environment-monitor", due=days_ago(days_late))
    assert ("was due on" in obstacles(make_session(lab, nominals=["0"]))) == blocked


def test_an_adjusted_standard_needs_its_as_left_points(lab):
    session = make_session(
        lab, nominals=["0"], function=make_standard(lab, sensor="pt100"), values={"resolution": "0.01"}
    )
    record_adjustment(actor=lab.tech, session=session, note="Offset changed")
    assert "measured as left" not in obstacles(session)
    remove_visit(actor=lab.tech, session=session, visit=load_points(session)[-1].visit)
    assert "measured as left" in obstacles(session)


def test_dates_must_be_possible(lab):
    session = make_session(lab, nominals=["0"], date=days_ago(2))
    assert "before the instrument was received" in obstacles(session)
    with pytest.raises(ValidationError, match="future"):
        save_conditions(actor=lab.tech, session=session, date=date(2999, 1, 1))


def test_an_amendment_keeps_the_approved_basis_unless_told_otherwise(lab):
    session = approved(lab, nominals=["0"])
    frozen = build_worksheet(session)
    change_laboratory(actor=lab.manager, coverage="k2")
    workflow.reopen_session(actor=lab.reviewer, session=session, reason="Wrong address")
    assert (build_worksheet(session), state_of(session.item)) == (frozen, "done")
    workflow.take_newer_data(actor=lab.tech, session=session)
    assert build_worksheet(session)["policy"]["coverage"] == "k2"

    set_up(actor=lab.tech, session=session, values={"immersion": "99"})
    with pytest.raises(ValidationError, match="Put them back"):
        workflow.give_up_amendment(actor=lab.reviewer, session=session)
    set_up(actor=lab.tech, session=session, values={"immersion": "150"})
    assert build_worksheet(workflow.give_up_amendment(actor=lab.reviewer, session=session)) == frozen


def test_whoever_changes_the_decision_rule_in_review_is_an_author_until_it_is_submitted_again(lab):
    session = make_submitted(lab, nominals=["0"])
    change_item(actor=lab.reviewer, item=session.item, accessories="A case")
    assert set(selectors.contributors(session)) == {lab.tech}
    change_item(actor=lab.reviewer, item=session.item, decision_rule="simple")
    assert set(selectors.contributors(session)) == {lab.tech, lab.reviewer}
    workflow.return_session(actor=lab.reviewer, session=session, comment="Another rule was agreed")
    workflow.submit_session(actor=lab.tech, session=session)
    assert set(selectors.contributors(session)) == {lab.tech}


def test_whoever_typed_a_shared_reading_is_an_author_but_not_who_returned_it(lab):
    session, colleague = make_session(lab, nominals=["0"]), make_colleague(lab)
    mate = join_run(lab, session)
    append_readings(actor=colleague, point=mate.points.get(), series="instrument", values=["0.05"])
    workflow.submit_session(actor=lab.tech, session=session)
    workflow.return_session(actor=lab.reviewer, session=session, comment="Once more")
    assert set(selectors.contributors(session)) == {lab.tech}
    append_readings(actor=colleague, point=mate.points.get(), series="reference", values=["0.012"])
    assert set(selectors.contributors(session)) == {lab.tech, colleague}
