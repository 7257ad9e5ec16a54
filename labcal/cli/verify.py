"""`labcal verify`: check the whole stored record, and name what is wrong."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from labcal import __version__
from labcal.environment import CommandError
from labcal.site.startup import add_demo_option, laboratory_opened

Check = Callable[[], Iterator[str]]
INTACT, FAULTY, RECALCULATED = 0, 1, 3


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
    from certificates.models import Certificate
    from certificates.traceability.services import note_recalculation
    from labcal.lab import audit
    from labcal.lab.models import Laboratory
    from labcal.site.snapshot import snapshot
    from labcal.site.verification import certificates, keys, storage, trail

    checks: dict[str, Check] = {
        "The database and its triggers": storage.database,
        "The audit chain": trail.chain,
        **({"The chain against the backup": _continuity(against)} if against else {}),
        "Every row against its audit trail": trail.rows,
        "The stored files": storage.stored_files,
        "The numbering": storage.numbering,
        "The secret key": keys.secret_key,
        "The certificates' content": certificates.documents,
        "The certificates' seals": certificates.seals,
        "The certificates' results, computed again": (recomputation := certificates.Recomputation()),
    }
    with snapshot():
        name = Laboratory.objects.values_list("name", flat=True)[0]
        print(f"Verifying {name}, up to audit event {audit.head()[0]}")
        faults = sum(_report(title, check) for title, check in checks.items())
    for key, count in recomputation.passed_over.items():
        print(
            f"note    The procedure {key} is not installed, so its certificates can't be recomputed: {count}."
        )
    for pk in recomputation.differing:
        note_recalculation(certificate=Certificate.objects.get(pk=pk), engine_version=__version__)
    if faults > recomputation.in_force:
        print(f"Faults found: {faults}.")
        return FAULTY
    if faults:
        print(f"Nothing was altered. Certificates in force that are now calculated differently: {faults}.")
        return RECALCULATED
    print("The record is intact.")
    return INTACT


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
