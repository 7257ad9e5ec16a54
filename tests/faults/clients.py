"""People at work over the API, who try again as a browser does when the server is away."""

import itertools
import uuid
from contextlib import suppress

import requests

from instruments.sessions.models import Reading
from instruments.sessions.selectors.points import load_points
from labcal.cli.verify import verify
from labcal.lab.services.tokens import issue_token
from tests.fixtures.laboratory import PASSWORD
from tests.fixtures.server import wait_until
from tests.fixtures.sessions import make_submitted
from tests.fixtures.standards import make_source, make_standard


class Client:
    def __init__(self, server, user, patient=False):
        self.url, self.patient = f"{server.url}/api/v1", patient
        self.headers = {"Authorization": f"Token {issue_token(user=user, name='test')}"}

    def send(self, path, body=None):
        def attempt():
            away = (requests.ConnectionError, requests.exceptions.ChunkedEncodingError)
            with suppress(*away * self.patient):
                method = "GET" if body is None else "POST"
                return [
                    requests.request(method, self.url + path, json=body, headers=self.headers, timeout=120)
                ]

        return wait_until(attempt, 180)[0]

    def approve(self, session):
        review = self.send(f"/sessions/{session.pk}/review/").json()
        signature = {
            "version": review["version"],
            "worksheet_hash": review["worksheet_hash"],
            "acknowledged": [warning["code"] for warning in review["warnings"]],
            "password": PASSWORD,
        }
        return self.send(f"/sessions/{session.pk}/approve/", signature)


class Typist(Client):
    """Types into the instrument's columns of one session, and remembers what the server acknowledged."""

    def __init__(self, server, user, session, patient=False):
        super().__init__(server, user, patient)
        self.session, self.acknowledged = session, {}
        self.points = itertools.cycle([(loaded.point.pk, loaded.nominal) for loaded in load_points(session)])

    def type(self):
        point, nominal = next(self.points)
        value = f"{float(nominal) + len(self.acknowledged) % 10 / 100:.2f}"
        reading = {"id": uuid.uuid4().hex, "point": point, "series": "instrument", "value": value}
        answer = self.send(f"/sessions/{self.session.pk}/readings/", {"readings": [reading]})
        if answer.ok:
            assert answer.json()["readings"][0]["status"] == "saved"
            self.acknowledged[reading["id"]] = value
        return answer


def submitted_sessions(lab, count):
    equipment = {"reference": make_standard(lab), "source": make_source(lab)}
    return [make_submitted(lab, nominals=("0", "100", "0"), **equipment) for _ in range(count)]


def assert_nothing_lost(typists):
    """Each session holds exactly what was acknowledged, and the whole record verifies."""
    for session in {typist.session for typist in typists}:
        stored = Reading.objects.filter(point__session=session).values_list("uid", "value")
        typed = [
            pair for typist in typists if typist.session == session for pair in typist.acknowledged.items()
        ]
        assert sorted(stored) == sorted(typed) != []
    assert verify() == 0
