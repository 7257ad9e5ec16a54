"""A box of instruments is booked in on one page."""

import pytest

from instruments.register.models import Equipment, Job
from instruments.register.services.jobs import dispatch
from labcal.lab import clock
from tests.fixtures.laboratory import make_instrument, make_item, make_method


@pytest.fixture
def receive(lab, client_of):
    client, usual = client_of(lab.tech), {"decision_rule": "simple", "condition": "Good"}
    url = f"/jobs/new/?customer={lab.acme.pk}"
    return lambda **values: client.post(url, {"received_on": clock.today(), **usual, **values})


def booked():
    return list(Job.objects.latest("pk").items.order_by("pk"))


def test_scans_keep_their_order_and_a_row_overrides_what_is_given_for_all(lab, receive):
    a, b, c = (make_instrument(lab, serial_number=f"P-{n}", asset_number=f"A{n}") for n in (1, 2, 3))
    own = {f"condition_{a.pk}": "Bent", f"points_{a.pk}": "37", f"within_{a.pk}": "0,5"}
    receive(scans=" p-3\r\n\r\nA1\r\nP-2", points="−20 0 200", tolerance="class", tolerance_class="A", **own)
    assert [(i.instrument, i.condition, i.points, i.instrument.tolerance) for i in booked()] == [
        (c, "Good", ["-20", "0", "200"], {"class": "A"}),
        (a, "Bent", ["37"], {"offset": "0.5"}),
        (b, "Good", ["-20", "0", "200"], {"class": "A"}),
    ]


def test_a_line_that_names_no_free_instrument_is_refused_by_its_number(lab, receive):
    make_instrument(lab, serial_number="P-1")
    make_instrument(lab, lab.borealis, serial_number="THEIRS")
    make_item(lab, make_instrument(lab, serial_number="HERE"))
    for maker in "AB":
        make_instrument(lab, serial_number="TWICE", maker=maker)
    errors = receive(scans="P-1\nTHEIRS\nHERE\nTWICE\np-1\nP").context["form"].errors["scans"]
    causes = {2: "None of", 3: "still in the laboratory", 4: "Several", 5: "as in line 1", 6: "None of"}
    for error, (line, cause) in zip(errors, causes.items(), strict=True):
        assert error.startswith(f"Line {line},")
        assert cause in error
    assert Job.objects.count() == 1


def test_a_label_names_its_instrument(lab, receive, issued_certificate):
    receive(scans=f"https://lab.example/v/{issued_certificate.code}/")
    assert booked()[0].instrument == issued_certificate.instrument
    assert Job.objects.count() == 2


def test_new_instruments_take_after_a_known_one_or_none_is_saved(lab, receive):
    like = make_instrument(lab, serial_number="P-1", asset_number="A1", tolerance={"class": "B"})
    assert "P-1: This is in the register already" in receive(like=like.pk, serial_numbers="P-2\nP-1").text
    assert "several columns" in receive(like=like.pk, serial_numbers="1\tP-2").text
    assert Equipment.objects.count() == 1
    receive(like=like.pk, serial_numbers="P-3\nP-2")
    assert [(e.serial_number, e.asset_number, e.tolerance) for e in (i.instrument for i in booked())] == [
        ("P-3", "", {"class": "B"}),
        ("P-2", "", {"class": "B"}),
    ]


def test_listing_new_instruments_ticks_them_and_keeps_what_was_typed(lab, receive):
    like = make_instrument(lab)
    form = receive(like=like.pk, serial_numbers="P-2", points="0 50", list="").context["form"]
    added = Equipment.objects.get(serial_number="P-2")
    assert (form[f"take_{added.pk}"].value(), form["points"].value()) == (True, "0 50")
    assert not Job.objects.exists()


def test_method_and_points_are_as_last_time(lab, receive):
    make_method(lab, "sensor-comparison")
    last = make_item(lab, points=["0", "37"])
    dispatch(actor=lab.tech, items=[last], note="Wanted back")
    receive(scans=last.instrument.serial_number)
    [item] = booked()
    assert (item != last, item.method, item.points_in_words) == (True, lab.method, "0; 37 °C")


def test_one_list_of_points_is_not_read_in_two_units(lab, receive):
    make_instrument(lab, serial_number="C")
    make_instrument(lab, serial_number="F", unit="°F")
    assert "read in °C, °F" in receive(scans="C\nF", points="0 100").text


def test_new_instruments_count_in_their_unit_though_their_model_has_its_own_row(lab, receive):
    make_instrument(lab, serial_number="C")
    like = make_instrument(lab, serial_number="F", unit="°F")
    own = {f"points_{like.pk}": "32 212"}
    page = receive(scans="C\nF", points="0 100", like=like.pk, serial_numbers="F-2", **own)
    assert "read in °C, °F" in page.text and not Job.objects.exists()


def test_the_customer_is_found_by_typing(lab, client_of):
    assert client_of(lab.tech).get("/jobs/new/?q=borea").context["customers"] == [lab.borealis]


def test_an_unknown_number_leads_to_the_field_for_new_instruments(lab, receive):
    dispatch(actor=lab.tech, items=[make_item(lab)], note="Wanted back")
    page = receive(scans="NEW-1").text
    assert "here for the first time" in page and "<details open>" in page
