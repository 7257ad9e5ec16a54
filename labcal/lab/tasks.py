import fcntl

from celery import shared_task
from django.conf import settings

from labcal.lab import mail
from labcal.lab.services import timekeeping


@shared_task(name="labcal.send_mail")
def send_mail() -> None:
    """Also the sweep for mail: it sends whatever is owed."""
    # One sender on a machine, so that a mail server that hangs can't keep every worker from the PDFs.
    with (settings.DATA_FOLDER / "mail.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        mail.send_owed()


@shared_task(name="labcal.heartbeat")
def heartbeat() -> None:
    timekeeping.heartbeat()
