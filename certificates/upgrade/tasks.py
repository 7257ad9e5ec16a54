from celery import shared_task

from certificates.upgrade.services import upkeep


@shared_task(name="upgrade.sweep")
def sweep() -> None:
    upkeep.sweep()
