"""Names that read alike are one name, and the twins that release 1.0.0 let in go on working."""

from importlib import import_module
from types import SimpleNamespace
from unicodedata import normalize

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection

from instruments.importing.services.register import import_register
from instruments.register.models import Customer, Equipment
from instruments.register.services.customers import save_customer
from instruments.register.services.equipment import save_equipment
from labcal.lab.database import names, search
from labcal.lab.models import Method, SearchEntry, User
from labcal.lab.services.methods import save_method
from labcal.lab.services.passwords import check_sign_in
from labcal.lab.services.people import save_user
from labcal.lab.uploads import Upload
from tests.fixtures.laboratory import PASSWORD, make_instrument
from tests.fixtures.standards import make_standard

ALIKE = [
    ("Đức", "đức"),
    ("Đức", "ĐỨC"),
    ("Đức", normalize("NFD", "Đức")),
    ("Đức", "\u00d0ức"),
    ("온도", normalize("NFD", "온도")),
    ("น้ำ ๑", "น้\u0e4d\u0e32 1"),
    ("Straße", "STRASSE"),
    ("AB-100", "AB\u200b-100"),
    ("AB-100", "\u2066ab-100\u2069\ufe0f"),
    ("AB-100", "ＡＢ－１００"),
    *(("AB-100", f"AB{dash}100") for dash in "\u2010\u2011\u2013\u2015\u2212"),
    ("AB 100", "AB\u00a0100"),
    ("AB 100", " ab \t100"),
]
DIFFERENT = [("Đức", "Duc"), ("Đức", "Đực"), ("AB-100", "AB100"), ("AB 100", "AB100"), ("น้ำ", "นำ")]


def as_1_0_0(row, **values):
    """It compared less, so it could store what no service now would."""
    type(row).objects.filter(pk=row.pk).update(**values)
    row.refresh_from_db()
    return row


def imported(lab, *cells):
    text = "Customer,Address,Description,Serial number\n" + ",".join(cells)
    upload = Upload("register.csv", text.encode(), "text/csv")
    return import_register(actor=lab.tech, spreadsheet=upload, dry_run=False)[0]


@pytest.mark.both_databases
def test_what_reads_alike_is_found_whichever_is_stored(lab):
    for pair in ALIKE + DIFFERENT:
        for stored, typed in (pair, pair[::-1]):
            as_1_0_0(lab.acme, name=stored)
            assert names.alike(Customer.objects.all(), name=typed) == [lab.acme] * (pair in ALIKE), pair


@pytest.mark.both_databases
def test_no_new_twin_is_let_in_by_the_api_or_a_page(lab, api_of, client_of):
    save_user(actor=lab.manager, user=lab.reviewer, username="Đức")
    save_customer(actor=lab.tech, customer=lab.borealis, name="Đức Foods")
    make_instrument(lab, serial_number="AB-100")
    person = {"name": "N", "email": "n@lab.example", "function": "F", "is_technician": True}
    probe = {
        "customer": lab.acme.pk,
        "description": "P",
        "maker": "examplex",
        "model": "DT\u20131",
        "unit": "°C",
    }
    method = {"title": "T", "procedure": "thermometer-comparison", "revision": "1"}
    for kind, field, twin, values in [
        ("users", "username", "đức", person),
        ("customers", "name", "đức\u00a0foods", {"address": "1 Sample Street"}),
        ("instruments", "serial_number", "AB\u200b-100", probe),
        ("methods", "document_number", "wi\u201301", method),
    ]:
        assert list(api_of(lab.manager).post(f"/api/v1/{kind}/", values | {field: twin}).json()) == [field]
        page = client_of(lab.manager).post(f"/{kind}/new/", values | {field: twin})
        assert list(page.context["form"].errors) == [field]


def test_nor_by_renaming_or_bringing_back_or_as_a_standard(lab):
    save_user(actor=lab.manager, user=lab.reviewer, username="Đức")
    with pytest.raises(ValidationError, match="is taken"):
        save_user(actor=lab.manager, user=lab.tech, username="đức")
    retired = make_instrument(lab, serial_number="AB\u200b-100", retired=True)
    make_instrument(lab, serial_number="AB-100")
    with pytest.raises(ValidationError, match="in the register already"):
        save_equipment(actor=lab.tech, equipment=retired, retired=False)
    make_standard(lab, serial_number="AB-100")
    with pytest.raises(ValidationError, match="in the register already"):
        make_standard(lab, serial_number="ＡＢ－100")
    with pytest.raises(ValidationError, match="must identify its item"):
        make_instrument(lab, serial_number="\u200b")


def test_a_customers_second_site_shares_its_spelling(lab):
    assert save_customer(actor=lab.tech, name=lab.acme.name, address="9 Other Street") != lab.acme


@pytest.mark.both_databases
def test_old_twins_sign_in_are_editable_and_are_listed_until_told_apart(lab, client_of):
    users = [as_1_0_0(lab.tech, username="Đức"), as_1_0_0(lab.reviewer, username="đức")]
    signed_in = [check_sign_in(username=name, password=PASSWORD, address="a") for name in ("ĐứC", "đứC")]
    assert signed_in == users
    make_instrument(lab, serial_number="AB-100")
    probe = as_1_0_0(make_instrument(lab), serial_number="AB\u200b-100")
    make_standard(lab, serial_number="R-1")
    standard = make_standard(lab, serial_number="R-2").standard
    as_1_0_0(standard.equipment, serial_number="R\u20131")
    customer = as_1_0_0(lab.borealis, name=lab.acme.name.upper(), address=lab.acme.address)
    lab.method.pk, lab.method.document_number = None, "wi-01"
    method = Method.objects.bulk_create([lab.method])[0]

    manager = client_of(lab.manager)
    assert "may be one person or thing" in manager.get("/").text
    listed = manager.get("/twins/").text
    assert "AB[U+200B]-100" in listed
    for twin in (*users, probe, standard, customer, method):
        assert f'href="{twin.get_absolute_url()}"' in listed
        assert manager.get(twin.get_absolute_url()).status_code == 200

    for save, twin, edit, remedy in [
        (save_user, {"user": users[1]}, {"name": "Edited"}, {"username": "duc2"}),
        (save_equipment, {"equipment": probe}, {"notes": "Edited"}, {"retired": True}),
        (save_equipment, {"equipment": standard.equipment}, {"notes": "Edited"}, {"serial_number": "R-2"}),
        (save_customer, {"customer": customer}, {"notes": "Edited"}, {"code": "B"}),
        (save_method, {"method": method}, {"description": "Edited"}, {"retired": True}),
    ]:
        save(actor=lab.manager, **twin, **edit)
        save(actor=lab.manager, **twin, **remedy)
    assert "No two users" in manager.get("/twins/").text
    assert "may be one person or thing" not in manager.get("/").text
    assert User.objects.get_by_natural_key("ĐỨC") == users[0]


def test_an_import_finds_the_record_that_reads_alike_and_chooses_between_old_twins(lab):
    make_instrument(lab, serial_number="AB-100")
    row = ("ACME\u00a0Example Foods", "2 Sample Street", "Digital thermometer")
    assert not imported(lab, *row, "ab\u2015100\u2063").problems
    twin = as_1_0_0(make_instrument(lab), serial_number="ＡB-100")
    assert not imported(lab, *row, "AB-100").problems
    assert imported(lab, *row, "ab-100").problems
    save_equipment(actor=lab.tech, equipment=twin, retired=True)
    assert not imported(lab, *row, "ab-100").problems
    assert (Customer.objects.count(), Equipment.objects.count()) == (2, 2)


def test_a_search_sees_through_the_spelling_in_old_entries_too(lab):
    new, old = (make_instrument(lab, serial_number=f"AB\u200b\u2013100{n}") for n in (1, 2))
    SearchEntry.objects.filter(kind="register.equipment", object_id=old.pk).delete()
    SearchEntry.objects.create(kind="register.equipment", object_id=old.pk, text="ab\u200b\u20131002")
    upgrade = import_module("labcal.lab.migrations.0005_one_spelling")
    upgrade.unify_search_entries(apps, SimpleNamespace(connection=connection))
    assert set(search.matching(Equipment.objects.all(), "AB-100")) == {new, old}
