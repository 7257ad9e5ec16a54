"""Brings labcal/locale/*/LC_MESSAGES/django.po up to date with the source, and counts what is left.

Run it as `python scripts/translations.py`. It needs no system gettext. With `--missing LANGUAGE` it also
prints each message that has no translation in that language.
"""

import argparse
import ast
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation import templatize

ROOT = Path(__file__).resolve().parent.parent
LANGUAGES = ("th", "ko", "vi")
SOURCES = ("labcal/**/*.py", "instruments/**/*.py", "certificates/**/*.py", "templates/**/*.*")
SOURCES += ("labcal/procedures/*/templates/**/*.*",)
# How many of a marking function's first arguments are the context, and how many then the message.
MARKERS = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop", "phrase"), (0, 1)),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), (0, 2)),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), (1, 1)),
    **dict.fromkeys(("npgettext", "npgettext_lazy"), (1, 2)),
}
Found = tuple[str | tuple[str, ...], str | None]


def source_files() -> Iterator[Path]:
    for pattern in SOURCES:
        yield from (path for path in sorted(ROOT.glob(pattern)) if "migrations" not in path.parts)


def catalogue_of(language: str) -> Path:
    return ROOT / "labcal" / "locale" / language / "LC_MESSAGES" / "django.po"


def extracted(paths: Iterable[Path]) -> Catalog:
    template = Catalog(project="labcal")
    for path in paths:
        read = in_python if path.suffix == ".py" else in_template
        for message, context in read(path.read_text(encoding="utf-8")):
            template.add(message, locations=[(path.relative_to(ROOT).as_posix(), 0)], context=context)
    return template


def in_python(source: str) -> Iterator[Found]:
    """From the syntax tree, since Babel's own reader misses calls inside f-strings on Python 3.11."""
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: call.lineno):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        contexts, forms = MARKERS.get(name, (0, 0))
        texts = [str(each.value) for each in call.args[: contexts + forms] if isinstance(each, ast.Constant)]
        if forms and len(texts) == contexts + forms:
            yield tuple(texts[contexts:]) if forms > 1 else texts[-1], texts[0] if contexts else None


def in_template(source: str) -> Iterator[Found]:
    """Django turns a template into calls among blanked-out text, whose indentation is not Python's."""
    if not settings.configured:
        settings.configure()
    calls = "\n".join(line.strip() for line in templatize(source).splitlines())
    for _line, message, _comments, context in extract("python", io.BytesIO(calls.encode())):
        yield message, context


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
