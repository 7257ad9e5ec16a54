"""The database's own guarantees, and the services that every app writes through."""

import hashlib
import itertools
import json
from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError, transaction

from instruments.register.models import Customer
from instruments.register.services.customers import save_customer
from labcal.lab import audit, clock, files, formats, mail
from labcal.lab.database import immutability, search
from labcal.lab.models import AuditEvent, FileChunk, OutgoingMail, StoredFile
from labcal.lab.services.numbering import take_number

pytestmark = pytest.mark.both_databases


@pytest.mark.parametrize(
    "change",
    [
        lambda: AuditEvent.objects.update(reason="rewritten"),
        lambda: AuditEvent.objects.all()._raw_delete("default"),
        lambda: StoredFile.objects.update(name="other"),
        lambda: FileChunk.objects.update(content=b"other"),
        lambda: Customer.objects.all()._raw_delete("default"),
    ],
)
def test_the_database_refuses_to_rewrite_the_record(lab, change):
    files.store(lab.tech, name="scan.pdf", content=b"%PDF-", media_type="application/pdf")
    assert immutability.missing() == []
    with pytest.raises(DatabaseError, match="cannot be changed or deleted"), transaction.atomic():
        change()


def test_each_event_is_chained_to_the_one_before(lab):
    events = list(AuditEvent.objects.order_by("id"))
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    for before, event in itertools.pairwise(events):
        assert event.hash == audit.link(event, before.hash)
        event.reason = "rewritten"
        assert event.hash != audit.link(event, before.hash)


def test_a_stale_copy_undoes_nothing(lab):
    stale = Customer.objects.get(pk=lab.acme.pk)
    save_customer(actor=lab.tech, customer=lab.acme, code="A-1")
    save_customer(actor=lab.reviewer, customer=stale, name="Acme Example Drinks")
    event = audit.history(lab.acme)[0]
    assert json.loads(event.changes) == {"name": ["Acme Example Foods", "Acme Example Drinks"]}
    assert (event.actor, Customer.objects.get(pk=stale.pk).code) == (lab.reviewer, "A-1")


def test_a_refused_change_spends_no_number(lab):
    with pytest.raises(ValidationError), transaction.atomic():
        take_number(actor=lab.tech, key="job")
        save_customer(actor=lab.tech, name="")
    assert take_number(actor=lab.tech, key="job") == f"J-{clock.today().year}-0001"
    with clock.at(datetime(2099, 1, 1, tzinfo=UTC)):
        assert take_number(actor=lab.tech, key="job") == "J-2099-0001"


def test_a_file_of_several_chunks_comes_back_whole(lab):
    content = bytes(range(251)) * 10_000
    file = files.store(lab.tech, name='../a"b\r\n.csv', content=content, media_type="text/csv")
    assert (files.read(file), file.sha256) == (content, hashlib.sha256(content).hexdigest())
    assert files.download(file, inline=True)["Content-Disposition"] == 'attachment; filename="-a-b  .csv"'


@pytest.mark.parametrize(
    ("query", "found"),
    [("viet", 1), ("ĐO LƯỜNG", 1), ("มาตร", 1), ("do", 1), ("viet acme", 0), ('"', 0), ("%", 0)],
)
def test_search_ignores_case_and_accents_and_takes_no_syntax(lab, query, found):
    save_customer(actor=lab.tech, name="Đo lường Việt มาตรวิทยา", address="Example")
    assert search.matching(Customer.objects.all(), query).count() == found


def test_mail_is_owed_once_and_its_subject_is_one_line(lab, mailoutbox):
    for _ in range(2):
        mail.queue_mail(
            to="a@lab.example", subject="Ready\r\nBcc: b@lab.example", body="secret link", key="once"
        )
    assert (mail.send_owed(), mail.send_owed()) == (1, 0)
    assert (mailoutbox[0].subject, mailoutbox[0].bcc) == ("Ready Bcc: b@lab.example", [])
    assert OutgoingMail.objects.get().body == ""


def test_numbers_and_dates_follow_the_style():
    with formats.using(formats.Style(",", "buddhist", "Asia/Bangkok")):
        assert [formats.number("-0.050"), formats.number(-0.001, 2), formats.number(1e-7)] == [
            "−0,050",
            "0,00",
            "0,0000001",
        ]
        assert formats.day(date(2026, 3, 2)) == "2 March B.E. 2569"
        assert formats.moment(datetime(2026, 3, 2, 18, 30, tzinfo=UTC)) == "3 March B.E. 2569 01:30"
