from celery import shared_task

from labcal.lab import mail


@shared_task(name="labcal.send_mail")
def send_mail() -> None:
    """Also the sweep for mail: it sends whatever is owed."""
    mail.send_owed()
