"""The broker, the mail server and the disk, each failing under a running server."""

import resource
import sys
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller
from django.db import connection

from labcal.lab.models import OutgoingMail
from tests.faults.clients import Client, Typist, assert_nothing_lost
from tests.fixtures.server import free_port, wait_until
from tests.fixtures.sessions import prepare_session

pytestmark = pytest.mark.process


class Mailbox:
    def __init__(self):
        self.recipients = []

    async def handle_DATA(self, server, session, envelope):
        self.recipients += envelope.rcpt_tos
        return "250 OK"


@pytest.mark.both_databases
def test_approval_works_without_broker_and_mail_and_the_rest_follows(
    lab, submitted_session, serve_lab, redis_server
):
    port = free_port()
    server = serve_lab(REDIS_URL=redis_server.url, LABCAL_SMTP_URL=f"smtp://127.0.0.1:{port}")
    assert server.part("broker") is None
    reviewer = Client(server, lab.reviewer)

    redis_server.kill()
    assert server.health() == 503
    approved = reviewer.approve(submitted_session)
    assert approved.status_code == 201
    pdf = f"/certificates/{approved.json()[0]['id']}/pdf/"
    assert reviewer.send(pdf).status_code == 409

    redis_server.start()
    wait_until(lambda: reviewer.send(pdf).content.startswith(b"%PDF"))
    wait_until(OutgoingMail.objects.filter(tries__gt=0, sent_at=None).exists)

    mail_server = Controller(mailbox := Mailbox(), hostname="127.0.0.1", port=port)
    mail_server.start()
    try:
        wait_until(lambda: not OutgoingMail.objects.filter(sent_at=None).exists())
    finally:
        mail_server.stop()
    assert mailbox.recipients.count(lab.customer.email) == 1
    assert server.health() == 200


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a running process")
@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL's disk is not the web server's")
def test_a_full_disk_gives_a_clear_error_and_half_writes_nothing(lab, submitted_session, serve_lab):
    """A limit on the size of the web server's files stands for the disk: it needs no root to mount one."""
    draft = prepare_session(lab)
    server = serve_lab()
    typist, reviewer = Typist(server, lab.tech, draft), Client(server, lab.reviewer)
    connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert typist.type().ok

    def allow(size):
        for process in server.part("web").children():
            process.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    # Room for a few readings, but for only a part of an approval.
    allow(Path(f"{connection.settings_dict['NAME']}-wal").stat().st_size + 120_000)
    refused = [reviewer.approve(submitted_session), next(a for _ in range(50) if not (a := typist.type()).ok)]
    for answer in refused:
        assert answer.status_code == 507
        assert "disk is full" in answer.json()["detail"]
    assert reviewer.send("/certificates/").json()["results"] == []
    assert_nothing_lost([typist])

    allow(resource.RLIM_INFINITY)
    assert typist.type().ok
    assert reviewer.approve(submitted_session).json()[0]["number"].endswith("-0001")
