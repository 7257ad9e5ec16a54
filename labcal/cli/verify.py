"""`labcal verify`: check the whole stored record, and name what is wrong."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from labcal.environment import CommandError
from labcal.site.startup import add_demo_option, laboratory_opened

Check = Callable[[], Iterator[str]]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--against",
        type=Path,
        metavar="BACKUP",
        help="also check that the audit trail continues this backup's",
    )
    add_demo_option(parser)


def run(arguments: Namespace) -> int:
    with laboratory_opened(demo=arguments.demo):
        return verify(arguments.against)


def verify(against: Path | None = None) -> int:
    from labcal.lab import audit
    from labcal.lab.models import Laboratory
    from labcal.site.snapshot import snapshot
    from labcal.site.verification import keys, storage, trail

    checks: dict[str, Check] = {
        "The database and its triggers": storage.database,
        "The audit chain": trail.chain,
        **({"The chain against the backup": _continuity(against)} if against else {}),
        "Every row against its audit trail": trail.rows,
        "The stored files": storage.stored_files,
        "The numbering": storage.numbering,
        "The secret key": keys.secret_key,
    }
    with snapshot():
        name = Laboratory.objects.values_list("name", flat=True)[0]
        print(f"Verifying {name}, up to audit event {audit.head()[0]}")
        faults = sum(_report(title, check) for title, check in checks.items())
    print(f"Faults found: {faults}." if faults else "The record is intact.")
    return 1 if faults else 0


def _continuity(path: Path) -> Check:
    from django.conf import settings

    from labcal.site.backup import archive
    from labcal.site.verification import trail

    with archive.opened(path) as backup:
        if backup.secret_key != settings.SECRET_KEY:
            raise CommandError(f"{path} was not signed with this laboratory's key.")
        return partial(trail.continues, backup.manifest)


def _report(title: str, check: Check) -> int:
    from labcal.site.verification.trail import UNREADABLE

    count = 0
    try:
        for fault in check():
            if not count:
                print(f"FAILED  {title}")
            count += 1
            print(f"        {' '.join(fault.split())}")
    except UNREADABLE as error:
        print(f"FAILED  {title}: a stored value cannot be read: {error}")
        return count + 1
    if not count:
        print(f"ok      {title}")
    return count
