"""Translation for code that must not import Django. The web application plugs its catalogue in."""

from collections.abc import Callable

_translate: Callable[[str], str] = str


def gettext(message: str) -> str:
    return _translate(message)


def gettext_noop(message: str) -> str:
    """Marks a message for the catalogue, to be translated where it is used."""
    return message


def use(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate
