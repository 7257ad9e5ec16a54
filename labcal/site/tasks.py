"""A worker's processes are replaced once they have made PDFs and gone idle."""

import time
from typing import Any

from celery import Task
from celery.signals import task_postrun

REST_SECONDS = 10

_rendered_at: float | None = None


@task_postrun.connect
def give_memory_back(task: Task, **_signal: Any) -> None:
    """Typesetting leaves tens of megabytes that only a new process is rid of. The sweeps keep this called."""
    global _rendered_at
    if task.name == "certificates.render":
        _rendered_at = time.monotonic()
    elif _rendered_at and time.monotonic() - _rendered_at > REST_SECONDS and not task.request.is_eager:
        _rendered_at = None
        task.app.control.pool_restart(destination=[task.request.hostname])
