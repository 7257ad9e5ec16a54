"""`labcal backup FILE`: write the whole laboratory, with its keys, to one file."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from labcal.site.startup import add_demo_option, laboratory_opened


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a new file; it will be a ZIP archive")
    add_demo_option(parser)


def run(arguments: Namespace) -> int:
    with laboratory_opened(demo=arguments.demo, any_version=True):
        from labcal.site.backup.writing import write_backup
        from labcal.site.verification.keys import secret_key

        manifest = write_backup(arguments.file)
        faults = list(secret_key())
    print(f"Backed up {manifest.laboratory} to {arguments.file}")
    print(f"Its audit trail ends at event {manifest.last_event}, with the hash {manifest.last_hash}")
    print("The file holds the laboratory's keys: keep it where only you can read it.")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0
