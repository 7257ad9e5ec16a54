"""`labcal validate`: run the shipped examples, and write the report. Exits 1 if one disagrees."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from labcal.site.startup import django_started


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="the report; by default labcal-validation-DATE.pdf"
    )


def run(arguments: Namespace) -> int:
    with django_started():
        from labcal.lab import formats
        from labcal.site.validation.report import Validation

        # A style of its own, so that no laboratory need exist.
        with formats.using(formats.Style(".", "iso", "UTC")):
            validation = Validation()
            for trial in validation.trials:
                print(f"{'ok' if trial.agrees else 'FAILED':8}{trial.title} ({trial.source})")
                for each in trial.comparisons:
                    if not each.agrees:
                        print(f"        {each.path} is {each.computed}, but should be {each.expected}")
            print(validation.conclusion)
            file = arguments.file or Path()
            file = file / validation.file_name if file.is_dir() else file
            file.write_bytes(validation.pdf())
    print(f"The report is in {file}")
    return 0 if validation.passed else 1
