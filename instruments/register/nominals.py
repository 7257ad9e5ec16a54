"""A typed list of points, in which a comma may part two numbers or be a decimal mark."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from labcal.lab import formats
from labcal.lab.parsing.characters import plain
from labcal.lab.parsing.numbers import NumberError
from labcal.lab.parsing.units import canonical_unit
from labcal.lab.ui.forms import typed_number


def read_nominals(text: str, unit: str) -> list[str]:
    """Numbers parted by spaces, semicolons, lines or commas. Raises `NumberError`.

    A single comma between digits is a decimal mark where the laboratory writes so or the list has semicolons.
    """
    spelt = " ".join(plain(line) for line in text.replace("\t", " ").splitlines())
    spelt = re.sub(r"(?<![^\s;,])([+-]) +(?=[0-9])", r"\1", spelt)
    decimal_commas = formats.current().decimal_mark == "," or ";" in spelt
    numbers = []
    for word in re.split(r"[\s;]+|,(?![0-9])", spelt):
        if not word or canonical_unit(word) == (canonical_unit(unit) or unit):
            continue
        commas = word.count(",")
        if commas and (commas > 1 or "." in word or re.search(",-|-.*-", word[1:])):
            if decimal_commas or re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}\.[0-9]*", word):
                raise _unclear(word)
            numbers += [typed_number(part, unit=unit or None) for part in word.split(",")]
        elif commas and not decimal_commas:
            raise _unclear(word)
        else:
            numbers.append(typed_number(word, unit=unit or None))
    return numbers


def write_nominals(nominals: Iterable[str]) -> str:
    """As a field shows them, so that `read_nominals` gives them back."""
    return " ".join(nominal.replace(".", formats.current().decimal_mark) for nominal in nominals)


def _unclear(word: str) -> NumberError:
    return NumberError(
        _(
            "“%(text)s” could be one point or several. "
            "Put spaces between points, and write decimals with a point."
        )
        % {"text": word[:40]}
    )
