"""Edits, submissions, approvals, amendments, withdrawals and passing days, in any order.

The machine keeps its own diary of what really happened, and holds each certificate to that.
"""

from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from certificates.models import Amendment, Certificate
from certificates.services.amending import abandon_amendment, correct_particulars, open_amendment
from certificates.services.approving import Seen, approve
from certificates.services.status import withdraw
from instruments.register.services.customers import save_customer
from instruments.register.services.equipment import save_equipment
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.readings import append_readings
from instruments.sessions.services.workflow import cancel_session, return_session
from instruments.standards.services.calibrations import void_calibration
from instruments.standards.services.standards import record_check, save_function
from labcal.lab import clock
from labcal.lab.services.methods import save_method
from tests.fixtures.standards import calibrate, days_ago, make_standard
from tests.mistakes.jobs import Job
from tests.mistakes.table import REFUSALS

POINTS = [{"nominal": "0"}, {"nominal": "100"}]
# After each event, one session is taken some steps on, so that most runs get as far as certificates.
ONWARD = {"which": st.integers(0, 3), "steps": st.integers(0, 4)}
EDITS = {
    "drift": lambda job, who, n: save_function(
        actor=who, function=job.standards["reference"], drift_specification=f"0.{n + 10:03}"
    ),
    "bath": lambda job, who, n: save_equipment(
        actor=who, equipment=job.source.equipment, serial_number=f"B{n}"
    ),
    "item": lambda job, who, n: save_equipment(actor=who, equipment=job.instrument, serial_number=f"I{n}"),
    "tolerance": lambda job, who, n: save_equipment(
        actor=who, equipment=job.instrument, tolerance={"offset": f"0.{n + 10}"}
    ),
    "customer": lambda job, who, n: save_customer(actor=who, customer=job.lab.acme, name=f"Example {n}"),
    "method": lambda job, who, n: save_method(actor=job.lab.manager, method=job.method, revision=f"r{n}"),
}


@dataclass
class Diary:
    job: Job
    # By point: the day on which its readings were taken, and the method's revision then.
    read_on: dict = field(default_factory=dict)
    revisions: set = field(default_factory=set)
    # What the reviewer has on the screen: what they would send, the facts, and the warnings.
    open_page: tuple | None = None
    reviewer_changed_it: bool = False


class Laboratory(RuleBasedStateMachine):
    def __init__(self, lab, tally):
        super().__init__()
        self.lab, self.tally, self.edits, self.diaries, self.failed_on = lab, tally, 0, [], []
        self.undo = ExitStack()
        self.undo.enter_context(transaction.atomic())
        self.undo.enter_context(clock.at(clock.now()))

    def teardown(self):
        with self.undo:
            transaction.set_rollback(True)

    @contextmanager
    def trying(self, what):
        """A refusal is a fair answer to anything."""
        try:
            with transaction.atomic():
                yield
        except REFUSALS:
            self.tally[f"{what} refused"] += 1
        else:
            self.tally[what] += 1

    @initialize(released_client=st.booleans(), steps=st.integers(0, 5))
    def two_instruments_arrive(self, released_client, steps):
        self.released_client = released_client
        self.reference = make_standard(self.lab, due=days_ago(-5), check_limit="0.05")
        first = Job(self.lab, "thermometer-comparison", standards={"reference": self.reference})
        for job in (first, first.another()):
            self.diaries.append(Diary(job.set_up({"short_term_stability": "0.01"}, points=POINTS)))
        self.go_on(0, steps)

    def diary(self, which):
        return self.diaries[which % len(self.diaries)]

    @rule(**ONWARD)
    def go_on(self, which, steps):
        diary = self.diary(which)
        for _ in range(steps):
            session = diary.job.fresh
            if session.is_draft and len(diary.read_on) < len(POINTS):
                self.read_a_point(diary)
            elif session.is_draft:
                with self.trying("submission"):
                    diary.job.read().submit()
            elif session.state == "submitted" and diary.open_page is None:
                self.open_the_review(diary)
            elif session.state == "submitted":
                self.approve(diary)

    def read_a_point(self, diary):
        loaded = diary.job.points[len(diary.read_on)]
        for series in loaded.series:
            values = diary.job.sound_readings(loaded, series)
            append_readings(actor=self.lab.tech, point=loaded.point, series=series.key, values=values)
        diary.read_on[loaded.point.pk] = clock.today()
        diary.revisions.add(diary.job.fresh.method.revision)

    def open_the_review(self, diary):
        review = diary.job.review
        seen = Seen.all_of(review)
        if self.released_client:
            seen = Seen(seen.version, seen.worksheet_hash, seen.acknowledged)
        diary.open_page = seen, review.facts, [(each.code, each.messages) for each in review.cautions]

    def approve(self, diary):
        (seen, facts, warnings), diary.open_page = diary.open_page, None
        before = diary.job.review
        warnings_now = [(each.code, each.messages) for each in before.cautions]
        approval = None
        with self.trying("amendment" if before.amendment else "approval"):
            approval = approve(actor=self.lab.reviewer, session=diary.job.session, seen=seen)
        if approval:
            issued = approval.certificates.get().frozen.content["facts"]
            assert issued == facts, "what is issued is what was reviewed"
            assert all(each in warnings for each in warnings_now), "every warning was seen"
            assert not diary.reviewer_changed_it
            assert issued["method"]["revision"] in diary.revisions
            self.standards_were_in_order(diary, issued)

    def standards_were_in_order(self, diary, facts):
        printed = self.reference.calibrations.filter(pk__in=[s["calibration_id"] for s in facts["standards"]])
        assert printed and not printed.exclude(voided_at=None)
        for day in diary.read_on.values():
            valid = [each for each in printed if each.date <= day <= each.due]
            assert any(not any(each.date <= bad <= day for bad in self.failed_on) for each in valid), day
        days = [point.get("date", facts["worksheet"]["date"]) for point in facts["worksheet"]["points"]]
        assert max(map(date.fromisoformat, days)) <= clock.today()

    @rule(what=st.sampled_from(list(EDITS)), by_reviewer=st.booleans(), **ONWARD)
    def edit(self, what, by_reviewer, which, steps):
        self.edits += 1
        waiting = [
            (each, each.job.review.facts) for each in self.diaries if each.job.fresh.state == "submitted"
        ]
        EDITS[what](self.diary(which).job, self.lab.reviewer if by_reviewer else self.lab.tech, self.edits)
        for diary, facts in waiting:
            now = diary.job.review.facts
            diary.reviewer_changed_it |= by_reviewer and what != "method" and bool(facts and now != facts)
        self.go_on(which, steps)

    @rule(days=st.sampled_from([1, 3, 7]), **ONWARD)
    def days_pass(self, days, which, steps):
        self.undo.enter_context(clock.at(clock.now() + timedelta(days=days)))
        self.go_on(which, steps)

    @rule(back=st.sampled_from([0, 2, 9]), **ONWARD)
    def change_the_date(self, back, which, steps):
        job = self.diary(which).job
        with self.trying("change of date"):
            for conditions in job.session.run.conditions.all():
                save_conditions(
                    actor=self.lab.tech, session=job.session, conditions=conditions, date=days_ago(back)
                )
        self.go_on(which, steps)

    @rule(event=st.sampled_from(["recalibrated", "recalibrated", "failed", "voided"]), **ONWARD)
    def the_reference_is(self, event, which, steps):
        with self.trying(event):
            if event == "recalibrated":
                calibrate(self.lab, self.reference, date=clock.today(), due=days_ago(-10))
            elif event == "failed":
                record_check(
                    actor=self.lab.tech, function=self.reference, date=clock.today(), deviation="0.2"
                )
                self.failed_on.append(clock.today())
            else:
                latest = self.reference.calibrations.latest("pk")
                void_calibration(actor=self.lab.manager, calibration=latest, reason="Another probe's")
        self.go_on(which, steps)

    @rule(**ONWARD)
    def start_again_on_the_same_item(self, which, steps):
        job = self.diary(which).job
        with self.trying("second session"):
            again = job.another(instrument=job.instrument, item=job.item)
            self.diaries.append(Diary(again.set_up({"short_term_stability": "0.02"}, points=POINTS)))
        self.go_on(len(self.diaries) - 1, steps + 2)

    @rule(**ONWARD)
    def step_back(self, which, steps):
        session, lab = self.diary(which).job.fresh, self.lab
        amendment = Amendment.objects.filter(amends__session=session, state="open").first()
        with self.trying("step back"):
            if session.state == "submitted":
                return_session(actor=lab.reviewer, session=session, comment="Look again")
            elif amendment:
                abandon_amendment(actor=lab.tech, amendment=amendment, reason="Not needed")
            elif len(self.diaries) > 2:
                cancel_session(actor=lab.tech, session=session, reason="Started twice")
        self.go_on(which, steps)

    @rule(newer_data=st.booleans(), withdrawn=st.booleans(), amended=st.booleans(), **ONWARD)
    def withdraw_or_amend(self, newer_data, withdrawn, amended, which, steps):
        self.go_on(which, 5)
        session, lab = self.diary(which).job.session, self.lab
        certificate = Certificate.objects.filter(approval__session=session).order_by("pk").last()
        if certificate and withdrawn:
            with self.trying("withdrawal"):
                withdraw(actor=lab.manager, certificate=certificate, reason="In doubt")
        if certificate and (amended or not withdrawn):
            with self.trying("reopening"):
                opened = open_amendment(
                    actor=lab.tech, certificate=certificate, reason="A slip", newer_data=newer_data
                )
                correct_particulars(actor=lab.tech, amendment=opened, values={"item.model": f"M{opened.pk}"})
        self.go_on(which, steps)

    @invariant()
    def no_item_has_two_certificates_in_force(self):
        in_force = Certificate.objects.filter(standing__state="in-force")
        assert (
            max(Counter(in_force.values_list("approval__session__item", flat=True)).values(), default=0) < 2
        )


@pytest.mark.sweep
def test_in_any_order_what_is_issued_is_right(lab, full, time_travel):
    tally = Counter()
    size = {"max_examples": 200 if full else 14, "stateful_step_count": 12}
    run_state_machine_as_test(
        lambda: Laboratory(lab, tally),
        settings=settings(
            **size,
            derandomize=True,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    for event in ("approval", "approval refused", "submission refused", "amendment", "withdrawal"):
        assert tally[event], f"no run got as far as this: {event}, in {tally}"
