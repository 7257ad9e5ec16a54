from celery.signals import worker_process_init

from certificates import document


@worker_process_init.connect
def warm_up(**_signal: object) -> None:
    document.warm_up()
