"""The main job in a laboratory that release 1.0.0 kept. `folder_of_1_0_0.py` says what its folder holds."""

import hashlib
import sqlite3
import sys
import tarfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from io import BytesIO
from pathlib import Path

import pytest
import requests
from pyhanko.pdf_utils.reader import PdfFileReader

from tests.fixtures.server import ROOT, labcal, wait_until

pytestmark = pytest.mark.process
PASSWORD = "a fictional passphrase"
SESSIONS = """SELECT serial_number, bench_session.id, state, method_version FROM bench_session
    JOIN register_equipment ON register_equipment.id = instrument_id"""
ISSUED = ("NO-SCOPE", "SOUND", "RADIATION", "CURVE", "OFF-NOMINAL", "SPRT", "IMPLAUSIBLE")
MOVED = dict.fromkeys(ISSUED, ("approved", 1)) | {
    "AMENDMENT": ("draft", 2),
    "SUBMITTED": ("submitted", 2),
    "SUBMITTED-MOVES": ("submitted", 2),
    "SUBMITTED-BLOCKED": ("draft", 2),
    "DRAFT": ("draft", 2),
    "HALF-READ": ("draft", 2),
}


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(Path(__file__).with_name("folder-1.0.0.tar.xz")) as packed:
        packed.extractall(tmp_path / "data", filter="data")
    return tmp_path / "data"


def rows(folder, query):
    with closing(sqlite3.connect(folder / "labcal.sqlite3")) as database:
        return database.execute(query).fetchall()


def states(folder):
    return {serial: (state, version) for serial, _pk, state, version in rows(folder, SESSIONS)}


def after_a_pause(folder, days):
    """A process's variables for a clock that many days after the folder's last event, and its date."""
    [(last,)] = rows(folder, "SELECT max(at) FROM lab_auditevent")
    then = datetime.fromisoformat(last).replace(hour=9, tzinfo=UTC) + timedelta(days=days)
    shift = str((then - datetime.now(UTC)).total_seconds())
    return {
        "DJANGO_SETTINGS_MODULE": "tests.formats.shifted_settings",
        "LABCAL_TEST_SHIFT": shift,
    }, then.date()


def assert_verifies(folder, variables):
    done = labcal(folder, "verify", **variables)
    assert done.returncode == 0, done.stdout + done.stderr


class Person:
    def __init__(self, server, username):
        self.url, self.headers = f"{server.url}/api/v1", {"Authorization": f"Token {server.token(username)}"}

    def send(self, method, path, body=None):
        return requests.request(method, self.url + path, json=body, headers=self.headers, timeout=120)

    def __call__(self, method, path, body=None):
        answer = self.send(method, path, body)
        assert answer.ok, answer.text
        return answer.json() if answer.content else None

    def approve(self, session, warnings=()):
        review = self("GET", f"/sessions/{session}/review/")
        assert [each["code"] for each in review["warnings"]] == list(warnings), review["warnings"]
        seen = {key: review[key] for key in ("version", "worksheet_hash")}
        signature = seen | {"acknowledged": list(warnings), "password": PASSWORD}
        return self("POST", f"/sessions/{session}/approve/", signature)[0]["id"]

    def pdf(self, certificate):
        def download():
            answer = self.send("GET", f"/certificates/{certificate}/pdf/")
            return answer.status_code == 200 and answer.content

        return wait_until(download, 300)

    def assessments(self):
        """By the instrument's serial number, once the worker has finished."""
        wait_until(lambda: not self("GET", "/assessments/?outcome=pending")["results"], 300)
        items = {each["id"]: each["item"] for each in self("GET", "/certificates/")["results"]}
        found = self("GET", "/assessments/")["results"]
        return {items[each["certificate"]].rpartition("(")[2][:-1]: each for each in found}


def test_the_main_job_runs_after_the_upgrade(folder, serve):
    variables, _today = after_a_pause(folder, 400)
    readings = rows(folder, "SELECT id, uid, value FROM bench_reading")
    earlier = rows(
        folder,
        "SELECT certificate_id, sha256 FROM certificates_rendition JOIN lab_storedfile f ON f.id = pdf_id",
    )
    server = serve(folder=folder, **variables)
    assert states(folder) == MOVED
    assert rows(folder, "SELECT id, uid, value FROM bench_reading") == readings
    manager, tech, reviewer, customer = (
        Person(server, n) for n in ("manager", "tech", "reviewer", "customer")
    )
    session = {serial: pk for serial, pk, _state, _version in rows(folder, SESSIONS)}

    # Release 1.0.0 kept no heartbeat, so a long silence before the upgrade is no jump of the clock.
    assert manager("GET", "/holds/")["holds"] == []

    listed = manager.assessments()
    assert {serial: each["outcome"] for serial, each in listed.items()} == {
        "RADIATION": "unknown",
        "CURVE": "changes",
        "OFF-NOMINAL": "changes",
        "NO-SCOPE": "warned",
        "IMPLAUSIBLE": "warned",
        "SPRT": "changes",
    }
    # Its table had a U below the CMC of 0.3 mK.
    assert [(each["old"], each["new"]) for each in listed["SPRT"]["differences"]] == [("0.00026", "0.00030")]
    [(pyrometer,)] = rows(
        folder,
        "SELECT f.id FROM standards_standardfunction f JOIN standards_standard s ON s.id = standard_id "
        "WHERE kind = 'radiation-thermometer'",
    )
    manager("PATCH", f"/standard-functions/{pyrometer}/", {"wavelength": "10"})
    moved = wait_until(lambda: manager.assessments()["RADIATION"]["differences"])
    assert {float(each["new"]) for each in moved if each["quantity"] == "value"} == {0}

    assert "56" in tech("GET", f"/sessions/{session['SUBMITTED-BLOCKED']}/")["return_comment"]
    for serial in ("DRAFT", "AMENDMENT"):
        tech("POST", f"/sessions/{session[serial]}/submit/", {})
    issued = [reviewer.approve(session[serial]) for serial in ("SUBMITTED", "DRAFT", "AMENDMENT")]
    issued.append(reviewer.approve(session["SUBMITTED-MOVES"], ["rules-changed-results"]))
    for certificate in issued:
        assert len(PdfFileReader(BytesIO(customer.pdf(certificate))).embedded_signatures) == 1
    assert len(earlier) == 8
    for certificate, sha256 in earlier:
        assert hashlib.sha256(customer.pdf(certificate)).hexdigest() == sha256
    assert server.stop() == 0
    assert_verifies(folder, variables)


def test_migrating_by_hand_and_restoring_the_backup_from_before_both_move_the_sessions(folder, tmp_path):
    variables, _today = after_a_pause(folder, 3)
    migrated = labcal(folder, "migrate", command=[sys.executable, str(ROOT / "manage.py")], **variables)
    assert migrated.returncode == 0, migrated.stderr
    [backup] = (folder / "backups").iterdir()
    restored = labcal(tmp_path / "restored", "restore", backup, **variables)
    assert restored.returncode == 0, restored.stderr
    # The hold on issuing that follows a restore sends nothing back to the bench.
    assert states(folder) == states(tmp_path / "restored") == MOVED
    assert_verifies(tmp_path / "restored", variables)
