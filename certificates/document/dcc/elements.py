"""Building blocks of the XML. A child that is None, False or empty is left out."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import get_language
from lxml import etree

from certificates.document.editions import Both
from certificates.document.layout import printable

Element = etree._Element
NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


def dcc(tag: str, *children: Any, **attributes: str) -> Element:
    return _element("dcc", tag, children, attributes)


def si(tag: str, *children: Any) -> Element:
    return _element("si", tag, children, {})


def optional(tag: str, *children: Any, **attributes: str) -> Element | None:
    element = dcc(tag, *children, **attributes)
    return element if len(element) or element.text else None


def name(tag: str, text: str) -> Element | None:
    """Text in no particular language, such as a person's name."""
    return optional(tag, optional("content", text))


def words(tag: str, *texts: str) -> Element | None:
    """Printed wording, in the active language and, where the document has it too, in English."""
    contents = []
    for text in texts:
        contents.append(optional("content", text, lang=get_language() or "en"))
        if isinstance(text, Both):
            contents.append(optional("content", text.english, lang="en"))
    return optional(tag, contents)


def labelled(label: str, text: str) -> str:
    line = f"{label}: {text}"
    if isinstance(label, Both) or isinstance(text, Both):
        return Both(line, f"{getattr(label, 'english', label)}: {getattr(text, 'english', text)}")
    return line


def _element(prefix: str, tag: str, children: Sequence[Any], attributes: dict[str, str]) -> Element:
    given = {key: value for key, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    _fill(element, children)
    return element


def _fill(element: Element, children: Iterable[Any]) -> None:
    for child in children:
        if isinstance(child, str):
            element.text = printable(child) or None
        elif isinstance(child, Element):
            element.append(child)
        elif child:
            _fill(element, child)
