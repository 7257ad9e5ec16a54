"""Sentences that are put into words only when they are shown, in the reader's language.

A remembered result therefore serves every language, and an unread budget costs no formatting.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from labcal.metrology.translation import Spelling, gettext, spell


@dataclass(frozen=True, slots=True)
class Phrase:
    template: str
    values: tuple[tuple[str, object], ...] = ()

    def __str__(self) -> str:
        return self.worded(spell)

    def worded(self, spelling: Spelling) -> str:
        text = gettext(self.template)
        return text % {name: _spelt(value, spelling) for name, value in self.values} if self.values else text


# A user's own words are a plain string, and are never translated.
Words = Phrase | str


def phrase(template: str, /, **values: object) -> Phrase:
    """Import it as `_`, so that the template reaches the catalogue."""
    return Phrase(template, tuple(values.items()))


def figure(number: float, digits: int = 7) -> str:
    """A number within a sentence: no exponent, no noise, a true minus sign.

    >>> figure(-0.00001200000001)
    '−0.000012'
    """
    return f"{Decimal(f'{number + 0.0:.{digits}g}'):f}".replace("-", "−")


def unstyled(words: Words) -> str:
    """With a decimal point and ISO dates, for a result that is stored or given to a program."""
    return words.worded(str) if isinstance(words, Phrase) else str(words)


def _spelt(value: object, spelling: Spelling) -> str:
    if isinstance(value, Phrase):
        return value.worded(spelling)
    if isinstance(value, float):
        return spelling(figure(value))
    return spelling(value) if isinstance(value, date) else str(value)
