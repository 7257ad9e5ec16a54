"""Reads an uploaded file once: at once if it is short, else in the worker while the page shows progress."""

import time
from datetime import timedelta

from celery import shared_task
from django.utils import timezone, translation

from instruments.importing.logs.packing import pack
from instruments.importing.logs.reader import read_log
from instruments.importing.models import LogFile, ParsedLog
from instruments.sessions.models import Session
from instruments.sessions.services.guards import require_draft
from labcal.lab import audit, files, throttle
from labcal.lab.models import User
from labcal.lab.parsing.errors import FileError
from labcal.lab.parsing.workbooks import is_workbook
from labcal.lab.service import after_commit, refuse, writing
from labcal.lab.uploads import MEGABYTE, Upload

UPLOADS_AN_HOUR = 200
SHORT = MEGABYTE
# A workbook is packed, and holds about ten times its size.
SHORT_WORKBOOK = SHORT // 10
SILENCE = timedelta(seconds=45)
KEPT = timedelta(days=2)


def upload_log(*, actor: User, session: Session, upload: Upload, options: dict[str, str]) -> LogFile:
    """Keep a file with the session. A short one that can't be read is refused, and not kept."""
    require_draft(actor, session)
    throttle.require(f"log-upload:{actor.pk}", limit=UPLOADS_AN_HOUR, seconds=3600)
    packed = None
    if len(upload.content) <= (SHORT_WORKBOOK if is_workbook(upload.content) else SHORT):
        try:
            packed = pack(read_log(upload.content, upload.name, **options))  # type: ignore[arg-type]
        except FileError as error:
            refuse(str(error), "file")
    file = files.store(actor, name=upload.name, content=upload.content, media_type=upload.media_type)
    with writing():
        require_draft(actor, session)
        log_file = audit.save(actor, LogFile(session=session, file=file, options=options, uploaded_by=actor))
        ParsedLog.objects.filter(touched_at__lt=timezone.now() - KEPT).delete()
        _begin(log_file, packed)
    return log_file


def parsed(log_file: LogFile) -> ParsedLog:
    """How far the reading is. It is ordered again if it was cleared away, or if its worker fell silent."""
    state = ParsedLog.objects.filter(log_file=log_file).first()
    if state is None or not (state.packed or state.refusal or state.touched_at > timezone.now() - SILENCE):
        with writing():
            _begin(log_file, None)
        return ParsedLog.objects.get(log_file=log_file)
    return state


def _begin(log_file: LogFile, packed: bytes | None) -> None:
    started = {"language": translation.get_language(), "touched_at": timezone.now()}
    ParsedLog.objects.update_or_create(
        log_file=log_file, defaults=started, create_defaults=started | {"packed": packed}
    )
    if packed is None:
        after_commit(parse_log, log_file.pk)


@shared_task(name="labcal.parse_log")
def parse_log(log_file: int) -> None:
    waiting = ParsedLog.objects.filter(log_file=log_file, packed=None, refusal="")
    state = waiting.select_related("log_file__file").first()
    if state is None:
        return
    told = time.monotonic()

    def progress(done: float) -> None:
        nonlocal told
        if time.monotonic() - told > 0.5:
            told = time.monotonic()
            waiting.update(progress=done, touched_at=timezone.now())

    file = state.log_file.file
    with translation.override(state.language):
        try:
            log = read_log(files.read(file), file.name, progress=progress, **state.log_file.options)
        except FileError as error:
            waiting.update(refusal=str(error))
        else:
            waiting.update(packed=pack(log))
