"""A document is frozen once for each of its languages. This lays the editions side by side."""

from dataclasses import replace
from typing import Any

from django.utils.html import format_html

from certificates.content import Content, Facts
from labcal.lab import formats
from labcal.metrology.worksheet.data import JsonObject

# The characters that fit beside a label.
ONE_LINE = 60


class Both(str):
    """Text in the document's first language, which also knows its English."""

    english: str

    def __new__(cls, first: str, english: str) -> "Both":
        text = super().__new__(cls, first)
        text.english = english
        return text

    def __html__(self) -> str:
        place = "below" if len(self) + len(self.english) > ONE_LINE else "beside"
        return format_html('{} <span class="second {}" lang="en">{}</span>', self[:], place, self.english)


def languages(language: str) -> list[str]:
    return language.split("+")


def style_of(facts: Facts, language: str) -> formats.Style:
    """Beside a date in the Buddhist era, the English one has the Gregorian year."""
    style, second = formats.Style(**facts["style"]), language in languages(facts["language"])[1:]
    return replace(style, date_style="long") if second and style.date_style == "buddhist" else style


def paired(content: Content) -> JsonObject:
    editions = [content["printed"][each] for each in languages(content["language"])]
    return _pair(editions[0], editions[-1])


def in_one_line(text: str) -> str:
    return f"{text} / {text.english}" if isinstance(text, Both) else text


def _pair(first: Any, english: Any) -> Any:
    if isinstance(first, dict):
        return {key: _pair(value, english[key]) for key, value in first.items()}
    if isinstance(first, list):
        return [_pair(*each) for each in zip(first, english, strict=True)]
    return Both(first, english) if isinstance(first, str) and first != english else first
