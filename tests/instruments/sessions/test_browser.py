"""The bench as a technician uses it."""

import pytest
from django.contrib.sessions.models import Session as SignIn
from playwright.sync_api import expect

from instruments.sessions.models import Reading, Session
from instruments.sessions.selectors.points import load_points
from instruments.sessions.services.workflow import mark_approved
from labcal.lab.services.methods import save_method
from tests.fixtures.browser import serious_violations, sign_in
from tests.fixtures.laboratory import PASSWORD, make_instrument, make_item
from tests.fixtures.sessions import join_run, make_colleague, make_submitted, prepare_session
from tests.fixtures.standards import make_source, make_standard

pytestmark = pytest.mark.browser


def open_bench(page, url, session, username="tech"):
    sign_in(page, url, username)
    page.goto(url + session.get_absolute_url())
    expect(page.locator("#grid input:focus")).to_be_visible()


def type_in(page, *texts):
    page.keyboard.type("".join(f"{text}\n" for text in texts))


def in_method_order(nominal):
    reference, instrument = (f"{nominal + 0.012:.3f}", f"{nominal + 0.014:.3f}"), f"{nominal + 0.06:.2f}"
    return [reference[0], instrument, instrument, reference[1]] * 2


def saved(page):
    expect(page.locator("#outbox")).to_have_attribute("data-state", "saved")


def cell(page, number):
    return page.locator("#grid input").nth(number)


def columns(session, index=0):
    loaded = load_points(session)[index]
    return [loaded.numbers(series.key) for series in loaded.series]


def tab_to(page, selector):
    for _ in range(80):
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reached {selector}")


def enter(page):
    with page.expect_navigation():
        page.keyboard.press("Enter")


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def test_five_points_from_the_job_to_review_without_the_mouse(lab, live_server, page):
    make_standard(lab), make_source(lab)
    item = make_item(lab, make_instrument(lab, tolerance={"offset": "0.1"}))
    sign_in(page, live_server.url, "tech")
    page.goto(live_server.url + item.get_absolute_url())
    tab_to(page, "a[href*='/sessions/new/']")
    enter(page)
    tab_to(page, "main button.primary")
    enter(page)
    for step in (
        {"inspection": "No damage", "immersion": "150"},
        {"temperature": "23,1", "humidity": "48 %"},
        {"nominal": "0 −30 50 100 0"},
    ):
        for name, text in step.items():
            tab_to(page, f"[name={name}]")
            page.keyboard.type(text)
        assert serious_violations(page) == []
        enter(page)

    expect(cell(page, 0)).to_be_focused()
    type_in(page, *in_method_order(0))
    # 0.013 + 0.004 − 0.06, judged before the return visit is made.
    expect(page.locator(".visit tfoot").first).to_contain_text("−0.043 °C")
    expect(page.locator(".visit tfoot").first).to_contain_text("Pass")
    for nominal in (-30, 50, 100, 0):
        type_in(page, *in_method_order(nominal))
    expect(page.locator("#checklist")).to_contain_text("5 of 5")
    expect(page.locator("#budget")).to_contain_text("This visit repeats")
    assert serious_violations(page) == []
    tab_to(page, "[value=submit]")
    enter(page)

    session = Session.objects.get()
    assert session.state == "submitted"
    assert columns(session, 1) == [["-29.988", "-29.986"] * 2, ["-29.94"] * 4]
    assert serious_violations(page) == []


def test_a_repeat_takes_the_readings_and_at_most_ten_other_actions(lab, live_server, page):
    last = mark_approved(actor=lab.reviewer, session=make_submitted(lab, nominals=["0", "50"]))
    item = make_item(lab, last.instrument)
    sign_in(page, live_server.url, "tech")
    page.goto(live_server.url + item.get_absolute_url())
    actions = []

    def act(locator, text=None):
        actions.append(locator)
        return locator.fill(text) if text else locator.click()

    act(page.get_by_role("link", name="Start session"))
    act(page.get_by_role("button", name="Start", exact=True))
    expect(cell(page, 0)).to_be_focused()
    assert not Reading.objects.filter(visit__run=item.sessions.get().run).exists()
    type_in(page, *in_method_order(0), *in_method_order(50))
    act(page.get_by_label("Visual inspection"), "No damage")
    act(page.get_by_label("Room temperature (°C)"), "22.8")
    act(page.get_by_label("Relative humidity"), "51")
    act(page.get_by_role("button", name="Submit for review"))
    expect(page.get_by_text("Submitted for review.")).to_be_visible()
    assert item.sessions.get().state == "submitted"
    assert len(actions) <= 10


def test_paste_undo_exclusion_and_questions(lab, live_server, page):
    session = prepare_session(lab, nominals=["20", "50"])
    open_bench(page, live_server.url, session)
    rows = [f"{n},01{i}\t{n},0{i + 4}" for n in (20, 50) for i in range(4)]
    paste(page, "\r\n".join(["Ref\tUUC", *rows, ""]))
    page.get_by_role("button", name="In this point and the next ones").click()
    # The block's other column shows that the comma is a decimal mark.
    expect(cell(page, 14)).to_have_attribute("data-state", "saved")
    assert columns(session, 1) == [
        ["50.010", "50.011", "50.012", "50.013"],
        ["50.04", "50.05", "50.06", "50.07"],
    ]
    page.keyboard.press("Control+Z")
    expect(cell(page, 14)).to_have_value("")
    saved(page)
    assert columns(session) == [[], []]
    page.keyboard.press("Control+Y")
    saved(page)

    cell(page, 1).click()
    type_in(page, "2004")
    expect(page.locator(".slip")).to_contain_text("decimal mark")
    page.keyboard.press("Control+Z")
    expect(cell(page, 1)).to_have_value("20.04")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Delete")
    assert serious_violations(page) == []
    type_in(page, "Door was open")
    expect(cell(page, 3)).to_have_attribute("data-state", "excluded")
    assert columns(session)[1] == ["20.04", "20.06", "20.07"]

    cell(page, 6).click()
    page.keyboard.press("ArrowDown")
    type_in(page, "20,015")
    expect(cell(page, 8)).to_have_attribute("data-state", "refused")
    page.reload()
    page.get_by_role("button", name="20.015").click()
    expect(cell(page, 8)).to_have_attribute("data-state", "saved")
    assert columns(session)[0][4] == "20.015"


def test_instruments_in_one_bath_are_read_there_and_back(lab, live_server, page):
    session = prepare_session(lab, nominals=["20"])
    mate = join_run(lab, session, make_item(lab, make_instrument(lab, lab.borealis)))
    open_bench(page, live_server.url, session)
    type_in(page, "20.011", "20.10", "20.20", "20.21", "20.11", "20.012")
    saved(page)
    assert columns(session) == [["20.011", "20.012"], ["20.10", "20.11"]]
    assert columns(mate) == [["20.011", "20.012"], ["20.20", "20.21"]]


def test_the_method_chooses_the_order_and_the_next_cell_is_marked(lab, live_server, page):
    save_method(actor=lab.manager, method=lab.method, reading_order="down")
    session = prepare_session(lab, nominals=["20"])
    open_bench(page, live_server.url, session)
    type_in(page, "20.011", "20.012", "20.013")
    expect(page.locator("#next")).to_contain_text("Instrument · 1")
    expect(cell(page, 1)).to_have_class("next")
    type_in(page, "20.014", "20.10")
    saved(page)
    assert columns(session) == [["20.011", "20.012", "20.013", "20.014"], ["20.10"]]


def test_two_people_see_each_others_readings_and_both_values_of_a_conflict(lab, live_server, new_page):
    session, one, two = prepare_session(lab, nominals=["20"]), new_page(), new_page()
    open_bench(one, live_server.url, session)
    open_bench(two, live_server.url, session, make_colleague(lab).username)
    two.keyboard.type("20.022")
    type_in(one, "20.011", "20.05")
    expect(cell(two, 1)).to_have_value("20.05")
    expect(cell(two, 0)).to_have_value("20.022")
    two.keyboard.press("Enter")

    for page in (one, two):
        expect(page.get_by_role("button", name="Keep 20.011 (Tek Sample)")).to_be_visible()
    assert serious_violations(one) == []
    one.get_by_role("button", name="Take 20.022 (Nishan Sample)").click()
    expect(two.locator(".held")).to_have_count(0)
    expect(cell(two, 0)).to_have_value("20.022")
    assert columns(session) == [["20.022"], ["20.05"]]


def test_readings_outlast_the_sign_in_and_wait_for_their_own_author(lab, live_server, page):
    session = prepare_session(lab, nominals=["20"])
    open_bench(page, live_server.url, session)
    SignIn.objects.all().delete()
    type_in(page, "20.011")
    expect(page.get_by_role("link", name="Sign in again.")).to_be_visible()

    other_tab = page.context.new_page()

    def sign_in_there(username):
        """Unlike `sign_in`, it leaves the first tab its cookies."""
        SignIn.objects.all().delete()
        other_tab.goto(live_server.url + session.get_absolute_url())
        other_tab.fill("[name=username]", username)
        other_tab.fill("[name=password]", PASSWORD)
        enter(other_tab)

    sign_in_there(make_colleague(lab).username)
    with page.expect_response(lambda response: response.request.method == "POST" and response.status == 401):
        type_in(page, "20.05")
    assert not Reading.objects.exists()

    sign_in_there("tech")
    saved(page)
    assert page.evaluate("localStorage.length") == 0
    assert [(each.value, each.entered_by) for each in Reading.objects.order_by("pk")] == [
        ("20.011", lab.tech),
        ("20.05", lab.tech),
    ]


@pytest.mark.process
def test_typing_goes_on_through_a_server_restart(lab, serve_lab, page):
    session, readings = prepare_session(lab, nominals=["20"]), in_method_order(20)
    server = serve_lab()
    open_bench(page, server.url, session)
    type_in(page, *readings[:3])
    server.stop()
    type_in(page, *readings[3:7], "20.099")
    expect(page.locator("#outbox")).to_contain_text("The server does not answer. Keep typing")
    cell(page, 6).click()
    type_in(page, readings[7])
    page.get_by_role("button", name="Submit for review").click()
    expect(page.locator("#unsaved")).to_be_visible()

    server.start()
    saved(page)
    assert columns(session) == [["20.012", "20.014"] * 2, ["20.06"] * 4]
    assert Reading.objects.count() == 9
