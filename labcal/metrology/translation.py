"""Translation for code that must not import Django. The web application plugs its catalogue in."""

from collections.abc import Callable
from datetime import date

Spelling = Callable[[str | date], str]

_translate: Callable[[str], str] = str
_spell: Spelling = str


def gettext(message: str) -> str:
    return _translate(message)


def gettext_noop(message: str) -> str:
    """Marks a message for the catalogue, to be translated where it is used."""
    return message


def spell(value: str | date) -> str:
    """A number's text, or a date, in the reader's style."""
    return _spell(value)


def use(translate: Callable[[str], str], spelling: Spelling = str) -> None:
    global _translate, _spell
    _translate, _spell = translate, spelling
