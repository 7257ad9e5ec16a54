"""`GET /healthz`: do the database, the broker and a worker all answer?"""

import threading
import time
from contextlib import suppress

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import KombuError
from redis import RedisError

from labcal.celery import app

WORKER_SECONDS = 2
# Anyone may ask, so one thread at a time waits for the worker and the rest take the last answer.
_asking = threading.Lock()
_last = {"broker": False, "worker": False}
_last_at = float("-inf")


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    answers = {"database": _database_answers(), **_queue_answers()}
    response = JsonResponse(answers, status=200 if all(answers.values()) else 503)
    # Django would log each 503 as an error, and one is expected at every start.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return False
    return True


def _queue_answers() -> dict[str, bool]:
    global _last, _last_at
    recent = time.monotonic() - _last_at < 2 * WORKER_SECONDS
    if _asking.acquire(blocking=not recent):
        try:
            _last, _last_at = _ping(), time.monotonic()
        finally:
            _asking.release()
    return _last


def _ping() -> dict[str, bool]:
    answers = {"broker": False, "worker": False}
    with suppress(KombuError, RedisError, OSError), app.connection_for_write() as broker:
        broker.connect()
        answers["broker"] = True
        answers["worker"] = bool(app.control.ping(connection=broker, timeout=WORKER_SECONDS, limit=1))
    return answers
