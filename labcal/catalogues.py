"""Translations are kept as .po text, and compiled into the data folder whenever they have changed."""

import hashlib
import shutil
from pathlib import Path
from tempfile import mkdtemp

from labcal.environment import TRANSLATIONS_FOLDER, CommandError

SOURCES = Path(__file__).resolve().parent / "locale"


def compiled(folder: Path) -> Path:
    """The locale folder for Django. A laboratory's own `translations/LANGUAGE.po` overrides ours."""
    sources = {
        ours.parts[-3]: [ours, *(folder / TRANSLATIONS_FOLDER).glob(f"{ours.parts[-3]}.po")]
        for ours in sorted(SOURCES.glob("*/LC_MESSAGES/django.po"))
    }
    digest = hashlib.sha256(b"".join(path.read_bytes() for paths in sources.values() for path in paths))
    target = folder / "cache" / f"locale-{digest.hexdigest()[:16]}"
    if not target.exists():
        target.parent.mkdir(exist_ok=True)
        draft = Path(mkdtemp(dir=target.parent))
        try:
            for language, paths in sources.items():
                _compile(paths, draft / language / "LC_MESSAGES" / "django.mo")
            draft.rename(target)
        except OSError:
            if not target.exists():  # Else a process that started with this one was quicker.
                raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return target


def _compile(paths: list[Path], target: Path) -> None:
    from babel.messages.catalog import Catalog
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import PoFileError, read_po

    def read(path: Path) -> Catalog:
        try:
            return read_po(path.read_text("utf-8-sig").splitlines(), abort_invalid=True)
        except (PoFileError, ValueError) as error:
            raise CommandError(f"{path} is not a .po file in UTF-8: {error}") from error

    catalogue = read(paths[0])
    for path in paths[1:]:
        for correction in read(path):
            message = correction.id and catalogue.get(correction.id, correction.context)
            if message and correction.string and not correction.fuzzy:
                message.string = correction.string
                if faults := message.check(catalogue):
                    raise CommandError(f"{path}, line {correction.lineno}: {faults[0]}.")
    target.parent.mkdir(parents=True)
    with target.open("wb") as file:
        write_mo(file, catalogue)
