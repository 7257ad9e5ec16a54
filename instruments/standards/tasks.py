from celery import shared_task

from instruments.standards.digest import send_digests


@shared_task(name="labcal.send_digests")
def send_due_digests() -> None:
    send_digests()
