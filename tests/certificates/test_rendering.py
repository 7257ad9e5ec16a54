from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from certificates.models import FrozenContent, RenderOrder, Rendition
from certificates.services import rendering
from instruments.register.services.customers import save_contact
from labcal.lab import files
from labcal.lab.database import immutability
from labcal.lab.models import OutgoingMail, StoredFile
from tests.fixtures.certificates import fresh, rendered


def age(seconds):
    """As if that long had passed."""
    for order in RenderOrder.objects.all():
        order.queued_at -= timedelta(seconds=seconds)
        order.held_until -= timedelta(seconds=seconds)
        order.save()


def test_a_second_message_makes_no_second_pdf_or_mail(lab, issued_certificate):
    save_contact(actor=lab.tech, customer=lab.acme, name="Quiet", email="quiet@acme.example", notified=False)
    assert not OutgoingMail.objects.exists()
    certificate = rendered(issued_certificate)
    rendering.render(certificate.pk)

    assert files.read(certificate.rendition.pdf).startswith(b"%PDF-")
    assert (Rendition.objects.count(), StoredFile.objects.count(), RenderOrder.objects.count()) == (1, 2, 0)
    mail = OutgoingMail.objects.get()
    assert mail.recipient == lab.customer.email
    assert certificate.number in mail.subject and certificate.get_absolute_url() in mail.body


def test_a_worker_that_is_overtaken_drops_its_pdf(issued_certificate, monkeypatch):
    real = rendering.document.render_pdf

    def overtaken(content):
        monkeypatch.setattr(rendering.document, "render_pdf", real)
        age(11)
        rendering.render(issued_certificate.pk)
        return b"the slower worker's"

    monkeypatch.setattr(rendering.document, "render_pdf", overtaken)
    assert files.read(rendered(issued_certificate).rendition.pdf).startswith(b"%PDF-")
    assert (StoredFile.objects.count(), OutgoingMail.objects.count()) == (2, 1)


def test_the_sweep_queues_a_lost_order_once_and_leaves_a_held_one(issued_certificate):
    assert rendering.sweep() == 0
    age(7)
    assert [rendering.sweep() for _ in range(3)] == [1, 0, 0]
    age(7)
    RenderOrder.objects.update(held_until=timezone.now() + timedelta(seconds=10))
    assert rendering.sweep() == 0
    age(11)
    assert rendering.sweep() == 1


def test_a_failing_render_is_shown_to_staff_with_its_cause_and_a_retry(lab, issued_certificate, client_of):
    url, text = issued_certificate.get_absolute_url(), issued_certificate.frozen.text
    if connection.vendor == "postgresql":
        connection.check_constraints()
    immutability.remove()
    FrozenContent.objects.update(text=text.replace("Acme", "Emca"))
    rendering.render(issued_certificate.pk)
    rendering.render(issued_certificate.pk)
    assert RenderOrder.objects.get().tries == 1

    for page in ("/", url):
        assert "does not match its hash" in client_of(lab.tech).get(page).text
        assert "hash" not in client_of(lab.customer).get(page).text
    assert client_of(lab.customer).get(f"{url}pdf/").status_code == 409

    FrozenContent.objects.update(text=text)
    client_of(lab.tech).post(f"{url}retry/")
    assert rendered(fresh(issued_certificate)).rendition


@pytest.mark.parametrize(("tries", "shown"), [(1, False), (4, True)])
def test_a_render_that_keeps_killing_its_worker_is_shown_too(
    lab, issued_certificate, client_of, tries, shown
):
    RenderOrder.objects.update(tries=tries)
    assert ("The worker stopped" in client_of(lab.manager).get("/").text) == shown
