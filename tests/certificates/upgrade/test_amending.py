"""From an entry of the manager's list to the certificate that puts it right."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from certificates.services.amending import abandon_amendment, open_amendment
from certificates.upgrade import differences, selectors
from certificates.upgrade.models import Assessment
from certificates.upgrade.services import describe_reference
from instruments.sessions.models import Visit
from instruments.sessions.services.conditions import save_conditions
from instruments.sessions.services.points import change_visit
from instruments.sessions.services.setup import set_up
from instruments.sessions.worksheets import build_worksheet
from instruments.standards.services.scope import add_scope_range, end_scope_range
from instruments.standards.services.standards import save_function
from labcal.lab import clock
from labcal.lab.services.laboratory import change_laboratory
from tests.certificates.upgrade import earlier
from tests.certificates.upgrade.test_list import COMPARISON, LIST, assessed, follow, found, moved
from tests.fixtures.its90 import make_meter
from tests.fixtures.sessions import ROOM
from tests.fixtures.standards import make_standard
from tests.fixtures.upgrade import assess_all, upgrade, version_1
from tests.mistakes.jobs import Job
from tests.mistakes.table import text_of


@pytest.fixture
def amend(lab, client_of):
    """Follows the first entry's link."""

    def start():
        manager = client_of(lab.manager)
        link, _form = follow(manager, manager.get(LIST), "Amend")
        assert manager.post(link, {"reason": "Version 2 of the rules"}).status_code == 302

    return start


def assert_issues_what_was_listed(job):
    [old], listed = job.certificates, assessed(job).differences
    [new] = job.approve().certificates
    step = job.fresh.setup.get("table_step", "")
    assert differences.between(old.frozen.result, new.frozen.result, old.frozen.worksheet, step) == listed
    upgrade()
    assert selectors.open_counts(job.lab.manager) == {}
    assert not Assessment.objects.filter(certificate=new).exists()


def scope(lab, expanded, valid_from):
    ends = {"range_from": "-40", "range_to": "200"}
    return add_scope_range(actor=lab.manager, expanded=expanded, valid_from=valid_from, **ends)


@pytest.mark.parametrize(
    ("kind", "code"),
    [("radiation-thermometer", "reference-wavelength-unknown"), ("thermometer", "reference-kind-unknown")],
)
def test_an_amendment_waits_for_the_answer_about_its_reference(lab, amend, kind, code):
    with version_1():
        job = earlier.against_a_pyrometer(lab, kind=kind)
        save_function(actor=lab.tech, function=job.standards["reference"], wavelength="")
        job.approve()
    upgrade()
    amend()
    assert job.codes("blocker") == {code}

    describe_reference(actor=lab.manager, function=job.standards["reference"], wavelength="10")
    assess_all()
    assert_issues_what_was_listed(job)
    result = job.certificates[0].frozen.result
    assert [float(point["reported"]["value"]) for point in result["points"]] == [0, 0]
    assert {point["verdict"] for point in result["points"]} == {"pass"}


def test_work_in_hand_is_warned_of_a_reference_that_may_be_a_pyrometer(lab):
    with version_1():
        job = earlier.against_a_pyrometer(lab).submit()
    upgrade()
    assert "reference-kind-unknown" in job.codes("warning")
    describe_reference(actor=lab.manager, function=job.standards["reference"], wavelength="10")
    assert "reference-kind-unknown" not in job.codes("warning")
    assert job.review.changed_since_submission


@pytest.mark.parametrize("nominals", [(0, 5, 10, 200, 0), (0, -20, 50, 100, 200, 0)])
def test_a_curve_needs_no_correction_besides_the_rules(lab, amend, nominals):
    with version_1():
        job = earlier.fitted(lab, nominals).approve()
    upgrade()
    assert assessed(job).differences
    amend()
    assert_issues_what_was_listed(job)


def test_a_point_off_its_nominal_is_given_the_one_that_was_reached(lab, amend):
    with version_1():
        job = earlier.off_nominal(Job(lab, COMPARISON)).approve()
    upgrade()
    amend()
    assert job.codes("blocker") == {"off-nominal"}
    change_visit(actor=lab.tech, session=job.fresh, visit=Visit.objects.get(nominal="50"), nominal="56")
    result = job.approve().certificates[0].frozen.result
    assert [point["nominal"] for point in result["points"]] == [0, 56, 100]
    assert selectors.open_counts(lab.manager) == {}


def test_the_inputs_that_were_lacking_are_given(lab, amend):
    with version_1():
        job = earlier.sprt_with_no_bridge_or_immersion(lab).approve()
    upgrade()
    amend()
    with pytest.raises(ValidationError):
        job.submit()
    set_up(actor=lab.tech, session=job.fresh, values={"tpw_immersion": "250", "cell_immersion": "180"})
    bridge = {"bridge": make_meter(lab)}
    save_conditions(actor=lab.tech, session=job.fresh, conditions=job.conditions, standards=bridge)
    assert "bridge" in job.approve().certificates[0].frozen.worksheet["standards"]
    assert selectors.open_counts(lab.manager) == {}


@pytest.fixture
def claiming(lab):
    """A certificate that claims accreditation, from a laboratory with no scope."""
    change_laboratory(actor=lab.manager, accreditation_number="CAL-1")
    with version_1():
        job = Job(lab, COMPARISON).approve()
    upgrade()
    assert found(job) == {("warning", "accredited-without-scope")}
    return job


def test_with_no_scope_the_amendment_drops_the_claim(claiming, amend):
    amend()
    assert "Accredited to" not in text_of(claiming.approve().html)


def test_the_scope_of_the_day_is_entered_and_bears_the_claim_out(lab, claiming):
    scope(lab, "0.001", clock.today())
    assess_all()
    assert assessed(claiming).outcome == "same"


def test_the_scope_of_the_day_is_entered_and_its_cmc_is_above_u(lab, claiming, amend):
    scope(lab, "0.5", clock.today())
    assess_all()
    assert moved(claiming)["50", "expanded"][1] == "0.50" and not found(claiming)
    amend()
    assert_issues_what_was_listed(claiming)
    assert "Accredited to" in text_of(claiming.html)


def test_a_later_day_of_a_session_takes_its_own_scope(lab, amend):
    yesterday = clock.today() - timedelta(days=1)
    end_scope_range(actor=lab.manager, scope_range=scope(lab, "0.001", yesterday), valid_to=yesterday)
    scope(lab, "0.5", clock.today())
    with version_1():
        job = Job(lab, COMPARISON).receive(received_on=yesterday).set_up(conditions={"date": yesterday})
        usual = {"source": job.source, "standards": job.standards, "values": ROOM}
        save_conditions(
            actor=lab.tech, session=job.fresh, visits=Visit.objects.filter(nominal="100"), **usual
        )
        job.approve()
    upgrade()
    assert {at: new for (at, name), (_old, new) in moved(job).items() if name == "expanded"} == {
        "100": "0.50"
    }
    amend()
    assert_issues_what_was_listed(job)


@pytest.mark.parametrize("mate_is_issued", [False, True])
def test_giving_up_takes_out_a_shared_input_unless_another_certificate_rests_on_it(lab, mate_is_issued):
    with version_1():
        first = Job(lab, COMPARISON).set_up()
        second = first.another().start(run=first.session.run).set_up()
        jobs = first.read(), second.read()
        issued = [job.approve().certificates[0] for job in jobs]
    upgrade()
    amendments = [open_amendment(actor=lab.tech, certificate=each, reason="Readout") for each in issued]
    readout = {"readout": make_standard(lab, kind="readout")}
    save_conditions(actor=lab.tech, session=first.fresh, conditions=first.conditions, standards=readout)
    if mate_is_issued:
        issued[1] = second.approve().certificates[0]
        with pytest.raises(ValidationError, match="Put them back"):
            abandon_amendment(actor=lab.tech, amendment=amendments[0], reason="Negligible")
    else:
        for amendment in amendments:
            abandon_amendment(actor=lab.tech, amendment=amendment, reason="Negligible")
    assert build_worksheet(second.fresh) == issued[1].frozen.worksheet
