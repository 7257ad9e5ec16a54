"""Brings labcal/locale/*/LC_MESSAGES/django.po up to date with the source, and counts what is left.

Run it as `python scripts/translations.py`. It needs no system gettext. With `--missing LANGUAGE` it also
prints each message that has no translation in that language.
"""

import argparse
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation import templatize

ROOT = Path(__file__).resolve().parent.parent
LANGUAGES = ("th", "ko", "vi")
SOURCES = ("labcal/**/*.py", "instruments/**/*.py", "certificates/**/*.py", "templates/**/*.*")
KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext_lazy": ((1, "c"), 2, 3),
}


def source_files() -> Iterator[Path]:
    for pattern in SOURCES:
        yield from (path for path in sorted(ROOT.glob(pattern)) if "migrations" not in path.parts)


def catalogue_of(language: str) -> Path:
    return ROOT / "labcal" / "locale" / language / "LC_MESSAGES" / "django.po"


def extracted(paths: Iterable[Path]) -> Catalog:
    if not settings.configured:
        settings.configure()
    template = Catalog(project="labcal")
    for path in paths:
        text = path.read_text(encoding="utf-8")
        if path.suffix != ".py":
            # Django turns a template into calls among blanked-out text, whose indentation is not Python's.
            text = "\n".join(line.strip() for line in templatize(text).splitlines())
        for _line, message, _comments, context in extract("python", io.BytesIO(text.encode()), KEYWORDS):
            template.add(message, locations=[(path.relative_to(ROOT).as_posix(), None)], context=context)
    return template


def updated(path: Path, language: str, template: Catalog) -> Catalog:
    """Translations of messages that the source no longer has are dropped."""
    with path.open("rb") as file:
        catalogue = read_po(file, locale=language, abort_invalid=True)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, include_lineno=False, ignore_obsolete=True)
    return catalogue


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missing", choices=LANGUAGES, metavar="LANGUAGE")
    options = parser.parse_args()
    template = extracted(source_files())
    for language in LANGUAGES:
        catalogue = updated(catalogue_of(language), language, template)
        left = [message.id for message in catalogue if message.id and not any(message.string or "")]
        print(f"{language}: {len(catalogue) - len(left)} of {len(catalogue)} translated")
        if language == options.missing:
            print(*map(repr, left), sep="\n")


if __name__ == "__main__":
    main()
