from celery import shared_task

from certificates.services import rendering, sending


@shared_task(name="certificates.render")
def render(certificate_id: int) -> None:
    rendering.render(certificate_id)


@shared_task(name="certificates.sweep")
def sweep() -> None:
    rendering.sweep()
    sending.sweep()
