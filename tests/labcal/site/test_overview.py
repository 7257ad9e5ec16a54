from datetime import timedelta

from instruments.register.services.jobs import change_job
from labcal.lab import clock
from labcal.site.pages.overview import charts
from tests.certificates.brief import make_certificate
from tests.fixtures.certificates import amend
from tests.fixtures.laboratory import make_item, make_method
from tests.fixtures.sessions import make_session
from tests.fixtures.standards import calibrate, days_ago, make_standard


def promised(lab, days, **values):
    item = make_item(lab, received_on=days_ago(10), **values)
    change_job(actor=lab.tech, job=item.job, promised_on=clock.today() + timedelta(days))
    return item


def listed(client, bar):
    return list(client.get(bar.url).context["page"].rows)


def test_each_bar_counts_what_its_list_shows(lab, client_of):
    for days in (-3, -1, 0, 6, 6, 7):
        item = promised(lab, days)
    make_session(lab, item, nominals=["50"])
    promises, stages, *_others = charts(lab.manager)
    assert [bar.value for bar in promises.bars] == [2, 1, 0, 0, 0, 0, 0, 2]
    assert [bar.value for bar in stages.bars] == [5, 1, 0, 0]
    client = client_of(lab.manager)
    for bar in (*promises.bars, *stages.bars):
        assert len(listed(client, bar)) == bar.value
    assert "Work at each stage" in client.get("/").text
    assert "Work at each stage" not in client_of(lab.tech).get("/").text


def test_turnaround_is_the_median_and_leaves_amendments_out(lab, client_of):
    issued = [make_certificate(lab, make_item(lab, received_on=days_ago(days))) for days in (1, 2, 7)]
    amend(lab, issued[-1], {"item.model": "DT-2"})
    bars = charts(lab.manager)[2].bars
    assert [bar.value for bar in bars] == [None] * 11 + [2]
    assert listed(client_of(lab.manager), bars[-1]) == issued[::-1]


def test_a_standard_clashes_only_with_later_work_that_may_need_it(lab, client_of):
    used, idle = make_standard(lab), make_standard(lab)
    for each in (used, idle):
        calibrate(lab, each, date=days_ago(20), due=days_ago(-5))
    make_session(lab, promised(lab, 5), nominals=["50"], reference=used)
    assert charts(lab.manager)[3].bars == []
    later = promised(lab, 6)
    untried = promised(lab, 6, method=make_method(lab, "thermometer-comparison"))
    client = client_of(lab.manager)
    assert [listed(client, bar) for bar in charts(lab.manager)[3].bars] == [[later, untried], [untried]]
