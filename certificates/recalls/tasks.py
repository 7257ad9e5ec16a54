from celery import shared_task

from certificates.recalls.services import reminding


@shared_task(name="recalls.send")
def send() -> None:
    reminding.send_recalls()
