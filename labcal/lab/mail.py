"""E-mail is written to the database with the change that causes it, and sent afterwards."""

import smtplib
import uuid
from datetime import timedelta

from celery import signature
from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from labcal.lab.models import OutgoingMail
from labcal.lab.service import after_commit, writing

# Longer than the SMTP timeout, so that two workers never hold one message.
CLAIM = timedelta(seconds=90)
LONGEST_WAIT_SECONDS = 900


def absolute_url(path: str) -> str:
    return f"{settings.LABCAL_URL or settings.LOCAL_URL}{path}"


def queue_mail(*, to: str, subject: str, body: str, key: str | None = None) -> bool:
    """Owe one message. A `key` that was used before sends nothing, and gives False."""
    with writing():
        _message, created = OutgoingMail.objects.get_or_create(
            key=key or uuid.uuid4().hex,
            defaults={"recipient": to, "subject": " ".join(subject.split())[:300], "body": body},
        )
        if created:
            after_commit(signature("labcal.send_mail"))
    return created


def send_owed() -> int:
    """Send what is due; what fails waits longer each time. Gives the number sent."""
    sent = 0
    while message := _claim():
        row = OutgoingMail.objects.filter(pk=message.pk)
        try:
            EmailMessage(message.subject, message.body, to=[message.recipient]).send()
        except (OSError, smtplib.SMTPException, ValueError) as error:
            wait = timedelta(seconds=min(5 * 2 ** min(message.tries, 10), LONGEST_WAIT_SECONDS))
            row.update(tries=message.tries + 1, error=str(error), next_try_at=timezone.now() + wait)
        else:
            # A body may hold a link that sets a password, so it is not kept.
            row.update(sent_at=timezone.now(), error="", body="")
            sent += 1
    return sent


def _claim() -> OutgoingMail | None:
    due = OutgoingMail.objects.filter(sent_at=None, next_try_at__lte=timezone.now()).order_by("pk")
    if not due.exists():
        return None
    with writing():
        if message := due.first():
            due.filter(pk=message.pk).update(next_try_at=timezone.now() + CLAIM)
        return message
