"""The sizes of docs/limits.md: just past each, a refusal that names it; with `--full`, success at it."""

import io
import re
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIRequestFactory, force_authenticate

from instruments.register.api import CustomerApi
from instruments.standards.forms.calibrations import DccForm
from instruments.standards.forms.fields import scan_field
from instruments.standards.parsing.cells import read_rows
from instruments.standards.parsing.dcc import read_dcc
from labcal.lab.api.parsing import BoundedJSONParser
from labcal.lab.forms.laboratory import ProfileForm
from labcal.lab.models import User
from labcal.lab.parsing.tables import read_pasted, read_table
from labcal.site.api import EvaluateApi
from tests.instruments.standards.test_dcc import TABLE, column, dcc
from tests.limits.bulky import MB, entities, log, nested, picture, workbook, worksheet
from tests.limits.capped import capped, command

# The child only computes, so the threads that earlier tests left behind can't hold it up.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork")


def evaluate(content):
    return command("evaluate", "-", given=content)


def convert(content):
    return command("convert", "K", "--from", "t", given=content)


def readings(content):
    Path("log").write_bytes(content)
    return command("readings", "log")


def post(view, body):
    request = APIRequestFactory().post("/", body, content_type="application/json")
    force_authenticate(request, User(pk=1, is_technician=True))

    def work():
        answer = view(request)
        return f"{answer.status_code} {answer.data}"

    return work


def customer(body):
    return post(CustomerApi.as_view({"post": "create"}), body)


def upload(field, content):
    return lambda: f"taken as {field.clean(SimpleUploadedFile('file', content)).media_type}"


def logo(content):
    return upload(ProfileForm.base_fields["logo"], content)


def certificate(content):
    return lambda: f"{len(read_dcc(content, unit='°C').tables)} tables"


def long_table(rows):
    return dcc(column("measuredValue", "273 " * rows, r"\kelvin") + TABLE.split("</quantity>", 1)[1])


PAST = {
    "worksheet's size": (lambda: evaluate(worksheet(size=5 * MB + 1)), "exit 2.*5 MB"),
    "worksheet's depth": (lambda: evaluate(nested(22)), "exit 2.*20 levels"),
    "worksheet of brackets": (lambda: evaluate(nested(2 * MB)), "exit 2.*20 levels"),
    "worksheet's points": (lambda: evaluate(worksheet(points=2001)), "exit 2.*2,?000"),
    "worksheet's days": (lambda: evaluate(worksheet(points=101, days=101)), "exit 2.*100 different days"),
    "terms of a point": (lambda: evaluate(worksheet(terms=201)), "exit 2.*200"),
    "terms in all": (lambda: evaluate(worksheet(points=113, terms=177)), "exit 2.*20,?000"),
    "worksheet by the API": (lambda: post(EvaluateApi.as_view(), worksheet(size=5 * MB + 1)), "400.*5 MB"),
    "API body's size": (lambda: customer(b"{}".ljust(5 * MB + 1)), "400.*5 MB"),
    "API body's depth": (lambda: customer(nested(21)), "400.*20 deep"),
    "API body of brackets": (lambda: customer(nested(2 * MB)), "400.*20 deep"),
    "scan's size": (lambda: upload(scan_field(), b"%PDF-".ljust(20 * MB + 1)), "20 MB"),
    "logo's size": (lambda: logo(picture(9, 9).ljust(2 * MB + 1)), "2 MB"),
    "picture's pixels": (lambda: logo(picture(8000, 5001)), "40 million pixels"),
    "picture bomb": (lambda: logo(picture(14_000, 14_000)), "40 million pixels"),
    "file's size": (lambda: readings(log(2).ljust(50 * MB + 1)), "exit 2.*50 MB"),
    "file's lines": (lambda: readings(log(10_000_000)), "exit 2.*10000000 rows"),
    "file's columns": (lambda: readings(log(4, columns=2001)), "exit 2.*2000 columns"),
    "line's length": (lambda: readings(log(4) + b"1" * 100_001), "exit 2.*100000 characters"),
    "lines that are no readings": (
        lambda: readings(log(400) + b"note\n" * 100_001 + b"2.1\n"),
        "exit 2.*100000",
    ),
    "table's rows": (lambda: lambda: read_table(log(100_000)), "100000 rows"),
    "zip bomb": (lambda: readings(workbook("A1", padding=500)), "exit 2.*500 MB"),
    "workbook's cells": (lambda: readings(workbook("A1", "L1000001")), "exit 2.*12 million cells"),
    "workbook's last cell": (lambda: readings(workbook("A1", "XFD1048576")), "exit 2.*12 million cells"),
    "XML's size": (lambda: upload(DccForm.base_fields["file"], dcc().ljust(20 * MB + 1)), "20 MB"),
    "XML bomb": (
        lambda: certificate(dcc(prolog=entities(), number="&e9;")),
        "FileError.*(entity|document type)",
    ),
    "XML's depth": (lambda: certificate(dcc("<a>" * 257 + "</a>" * 257)), "FileError.*256"),
    "XML's tables": (lambda: certificate(dcc("</list><list>".join([TABLE] * 201))), "200 tables"),
    "XML's rows": (lambda: certificate(long_table(501)), "500 rows"),
    "paste's length": (lambda: lambda: read_rows("1" * 500_001), "500,000 characters"),
    "paste's cells": (lambda: lambda: read_pasted("1\t" * 1000 + "\n1" * 500), "500000 cells"),
    "conversion's size": (lambda: convert(b"1".ljust(32_000_001)), "exit 2.*32 MB"),
    "conversion's values": (lambda: convert(b"20\n" * 1_000_001), "exit 2.*1,000,000 values"),
}
AT = {
    "worksheet's size": (lambda: evaluate(worksheet(size=5 * MB)), "exit 0"),
    "worksheet's points": (lambda: evaluate(worksheet(points=2000, terms=10, days=100)), "exit 0"),
    "terms of a point": (lambda: evaluate(worksheet(points=100, terms=200)), "exit 0"),
    "API body's size": (
        lambda: (
            lambda: len(BoundedJSONParser().parse(io.BytesIO(b"[" + b"{}," * (5 * MB // 3 - 1) + b"{}]")))
        ),
        str(5 * MB // 3),
    ),
    "scan's size": (lambda: upload(scan_field(), b"%PDF-".ljust(20 * MB)), "taken as application/pdf"),
    "picture's pixels": (lambda: logo(picture(8000, 5000)), "taken as image/png"),
    "file's lines": (lambda: readings(log(9_999_998)), "exit 0, 3 lines"),
    "file's columns": (lambda: readings(log(100, columns=2000)), "exit 0, 2002 lines"),
    "zip bomb": (lambda: readings(workbook("A1", "A2", "A3", padding=499)), "exit 0, 3 lines"),
    "XML's size": (lambda: certificate(dcc(TABLE + "<a/>" * (5 * MB - 1000))), "1 tables"),
    "XML's tables": (lambda: certificate(dcc("</list><list>".join([TABLE] * 200))), "200 tables$"),
    "paste's length": (lambda: lambda: len(read_rows("1\t2\n" * 125_000)), "125000"),
    "conversion's values": (lambda: convert(b"20\n" * 1_000_000), "exit 0, 1000000 lines"),
}


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_caps_bite():
    assert capped(lambda: bytearray(300 * MB)).startswith("MemoryError")
    assert capped(lambda: sum(range(10**12)), seconds=1) == "Killed at a cap"


@pytest.mark.parametrize("limit", PAST)
def test_just_past_a_limit_the_refusal_names_it(limit):
    prepare, refusal = PAST[limit]
    outcome = capped(prepare(), megabytes=300, seconds=10)
    assert re.search(refusal, outcome), outcome


@pytest.mark.parametrize("limit", AT)
def test_at_a_limit_the_work_is_done(limit, full):
    if not full:
        pytest.skip("takes minutes; run with --full")
    prepare, success = AT[limit]
    outcome = capped(prepare(), megabytes=1500, seconds=120)
    assert re.match(success, outcome), outcome
