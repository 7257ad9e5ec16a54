"""SIGKILL at random moments, while a reviewer approves and a technician types."""

import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from certificates.models import Certificate, RenderOrder
from labcal.lab.models import StoredFile
from tests.faults.clients import Client, Typist, assert_nothing_lost, submitted_sessions
from tests.fixtures.server import wait_until
from tests.fixtures.sessions import prepare_session

pytestmark = [pytest.mark.process, pytest.mark.timeout(3600)]


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def kill_the_worker_in_mid_render(server):
    wait_until(RenderOrder.objects.filter(tries__gt=0).exists, 120)
    worker = wait_until(lambda: server.part("worker"))
    kill([worker, *worker.children()])


def kill_the_broker(server):
    kill([wait_until(lambda: server.part("broker"))])


def kill_the_whole_server(server):
    kill(server.processes())
    server.stop(signal.SIGKILL)
    server.start()


def test_every_approval_gets_one_pdf_and_no_reading_is_lost(lab, serve_lab, full):
    approvals, rounds = (200, 18) if full else (6, 3)
    chance, sessions = random.Random(17025), submitted_sessions(lab, approvals)
    draft = prepare_session(lab, nominals=[str(nominal) for nominal in range(0, 100, 5)])
    server = serve_lab()
    reviewer, typist = Client(server, lab.reviewer, True), Typist(server, lab.tech, draft, True)
    finished = threading.Event()

    def keep_typing():
        while not finished.wait(0.4):
            answer = typist.type()
            assert answer.ok, answer.text

    def approve(batch):
        for session in batch:
            answer = reviewer.approve(session)
            # A conflict is the answer to an approval sent again, because the first answer was lost.
            assert answer.status_code in (201, 409), answer.text

    faults = [kill_the_worker_in_mid_render, kill_the_broker, kill_the_whole_server] * (rounds // 3)
    chance.shuffle(faults)
    with ThreadPoolExecutor(2) as people:
        typing = people.submit(keep_typing)
        try:
            for index, fault in enumerate(faults):
                approving = people.submit(approve, sessions[index::rounds])
                if fault is not kill_the_worker_in_mid_render:
                    time.sleep(chance.uniform(0, 0.2 * approvals / rounds))
                fault(server)
                approving.result()
        finally:
            finished.set()
        typing.result()

    wait_until(lambda: not RenderOrder.objects.exists(), 60)
    issued = Certificate.objects.order_by("number").values_list(
        "number", "approval__session", "rendition__pdf"
    )
    numbers, approved, pdfs = zip(*issued, strict=True)
    assert [int(number[-4:]) for number in numbers] == list(range(1, approvals + 1))
    assert sorted(approved) == [session.pk for session in sessions]
    stored = StoredFile.objects.filter(name__in=[f"{number}.pdf" for number in numbers])
    assert sorted(pdfs) == sorted(stored.values_list("pk", flat=True))
    assert_nothing_lost([typist])
