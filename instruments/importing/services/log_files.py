"""Reads an uploaded file once: at once if it is short, else in the worker while the page shows progress."""

import time
from datetime import timedelta

from celery import shared_task
from django.utils import timezone, translation

from instruments.importing.models import LogFile, LogImport, ParsedLog
from instruments.importing.readings.attempts import Attempt, attempt
from instruments.importing.readings.choices import Choices
from instruments.importing.readings.fingerprints import Opening
from instruments.sessions.models import Session
from instruments.sessions.services.guards import require_draft
from labcal.lab import audit, files, throttle
from labcal.lab.models import StoredFile, User
from labcal.lab.parsing.workbooks import is_workbook
from labcal.lab.service import after_commit, refuse, writing
from labcal.lab.uploads import MEGABYTE, Upload

UPLOADS_AN_HOUR = 200
SHORT = MEGABYTE
# A workbook is packed, and holds about ten times its size.
SHORT_WORKBOOK = SHORT // 10
SILENCE = timedelta(seconds=45)
KEPT = timedelta(days=2)


def upload_log(*, actor: User, session: Session, upload: Upload, options: Choices) -> LogFile:
    """Keep a file with the session. A short one with no lines to show is refused, and not kept."""
    _require_allowed(actor, session)
    opening = _opening(upload.content)
    model, named = _last_like(opening)
    if model and named and all(model.choices.get(key, value) == value for key, value in options.items()):
        options = model.choices | options
    read = attempt(upload.content, upload.name, options, opening) if _is_short(upload.content) else None
    if read and "refusal" in read and not read["lines"]:
        refuse(read["refusal"], "file")
    file = files.store(actor, name=upload.name, content=upload.content, media_type=upload.media_type)
    return _keep(actor, LogFile(session=session, file=file, options=options, read_like=model), read)


def read_again(*, actor: User, log_file: LogFile, options: Choices) -> LogFile:
    """The same file, read with other choices. It gets a row of its own, so an open preview stays true."""
    session, file = log_file.session, log_file.file
    _require_allowed(actor, session)
    if options == log_file.options:
        return log_file
    return _keep(actor, LogFile(session=session, file=file, options=options), _read_if_short(file, options))


def parsed(log_file: LogFile) -> ParsedLog:
    """How far the reading is. It is begun again if it was cleared away, or if its worker fell silent."""
    state = ParsedLog.objects.filter(log_file=log_file).first()
    if state is None or not (state.packed or state.refusal or state.touched_at > timezone.now() - SILENCE):
        read = _read_if_short(log_file.file, log_file.options)
        with writing():
            _begin(log_file, read)
        return ParsedLog.objects.get(log_file=log_file)
    return state


def _require_allowed(actor: User, session: Session) -> None:
    require_draft(actor, session)
    throttle.require(f"log-upload:{actor.pk}", limit=UPLOADS_AN_HOUR, seconds=3600)


def _is_short(content: bytes) -> bool:
    return len(content) <= (SHORT_WORKBOOK if is_workbook(content) else SHORT)


def _opening(content: bytes) -> Opening:
    """A long workbook has none, since it would have to be unpacked while the person waits."""
    return Opening() if is_workbook(content) and not _is_short(content) else Opening.of(content)


def _last_like(opening: Opening) -> tuple[LogFile | None, bool]:
    """The last imported file of this layout, if it had choices; and whether headings prove the likeness."""
    fingerprints = opening.fingerprints()
    last = LogImport.objects.filter(fingerprint__in=fingerprints).order_by("pk").last()
    if last is None or not last.log_file.choices:
        return None, False
    return last.log_file, opening.is_named(fingerprints.index(last.fingerprint))


def _read_if_short(file: StoredFile, options: Choices) -> Attempt | None:
    if file.size > SHORT or not _is_short(content := files.read(file)):
        return None
    return attempt(content, file.name, options, _opening(content))


def _keep(actor: User, log_file: LogFile, read: Attempt | None) -> LogFile:
    with writing():
        require_draft(actor, log_file.session)
        audit.save(actor, log_file, uploaded_by=actor)
        ParsedLog.objects.filter(touched_at__lt=timezone.now() - KEPT).delete()
        _begin(log_file, read)
    return log_file


def _begin(log_file: LogFile, read: Attempt | None) -> None:
    started = {"language": translation.get_language(), "touched_at": timezone.now()}
    ParsedLog.objects.update_or_create(log_file=log_file, defaults={**started, **(read or {})})
    if read is None:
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
    content = files.read(file)
    with translation.override(state.language):
        waiting.update(**attempt(content, file.name, state.log_file.options, _opening(content), progress))
