from celery import shared_task

from instruments.importing.readings import parsing


@shared_task(name="labcal.parse_log")
def parse_log(log_file: int) -> None:
    parsing.parse(log_file)
