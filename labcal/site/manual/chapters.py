"""The manual's files, and each as HTML whose links stay inside the manual."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote

from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

from labcal.metrology import PROCEDURES

README = "README.md"
CONTENTS = re.compile(r"^## The manual\n+((?:\|.*\n)+)", re.MULTILINE)
markdown = MarkdownIt("commonmark", {"html": False}).enable("table")


@dataclass(frozen=True, slots=True)
class Chapter:
    """`place` is its path in the source, from which its links start, wherever `file` is installed."""

    name: str
    place: str
    file: Path

    def get_absolute_url(self) -> str:
        return reverse("help-chapter", args=[self.name])


@dataclass(frozen=True, slots=True)
class Heading:
    level: int
    anchor: str
    text: str


@dataclass(frozen=True, slots=True)
class Text:
    title: str
    headings: list[Heading]
    html: SafeString


@cache
def chapters() -> dict[str, Chapter]:
    """A procedure's is named by its key."""
    found = [
        Chapter(each.key, f"{each.module.replace('.', '/')}/{README}", each.folder / README)
        for each in PROCEDURES.values()
    ]
    found += [Chapter(each.stem, f"docs/{each.name}", each) for each in settings.ASSETS.glob("docs/*.md")]
    return {chapter.name: chapter for chapter in found if chapter.file.is_file()}


@cache
def text_of(chapter: Chapter) -> Text:
    return _rendered(chapter.file.read_text(encoding="utf-8"), chapter.place)


@cache
def contents() -> SafeString:
    """The README's table of the manual."""
    table = CONTENTS.findall((settings.ASSETS / README).read_text(encoding="utf-8"))[0]
    return _rendered(table, README).html


def unlisted() -> list[tuple[Chapter, str]]:
    """Those that the README doesn't know, such as an added procedure's, with their titles."""
    others = (each for each in chapters().values() if f'"{each.get_absolute_url()}"' not in contents())
    return [(each, text_of(each).title or each.name) for each in others]


def _rendered(source: str, place: str) -> Text:
    tokens, headings = markdown.parse(source), list[Heading]()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            words = "".join(each.content for each in tokens[index + 1].children or ())
            headings.append(Heading(int(token.tag[1]), _anchor(words, headings), words))
            token.attrSet("id", headings[-1].anchor)
        # A table's alignment comes as an inline style, which the pages' security policy refuses.
        if token.attrs.pop("style", "") == "text-align:right":
            token.attrSet("class", "number")
        _relink(token.children or [], place)
    titled = bool(tokens) and tokens[0].tag == "h1"
    html = markdown.renderer.render(tokens[3:] if titled else tokens, markdown.options, {})
    for tag, scrolling in (
        ("<table>", '<div class="scroll" tabindex="0"><table>'),
        ("</table>", "</table></div>"),
        ("<pre>", '<pre tabindex="0">'),
    ):
        html = html.replace(tag, scrolling)
    return Text(headings[0].text if titled else "", headings[titled:], mark_safe(html))


def _anchor(words: str, earlier: list[Heading]) -> str:
    """As GitHub spells it, so that one link serves both."""
    anchor = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
    twins = sum(each.text == words for each in earlier)
    return f"{anchor}-{twins}" if twins else anchor


def _relink(tokens: list[Token], place: str) -> None:
    """A link to a file that is not in the manual, and a picture, are left as their words."""
    tag = "a"
    for token in tokens:
        if token.type == "image":
            token.type = "text"
        elif token.type == "link_open":
            address = _address(str(token.attrs["href"]), place)
            token.attrs = {"href": address} if address else {}
            token.tag = tag = "a" if address else "span"
        elif token.type == "link_close":
            token.tag = tag


def _address(link: str, place: str) -> str:
    if link.startswith(("#", "https://", "http://")):
        return link
    path, sign, anchor = link.partition("#")
    target = posixpath.normpath(posixpath.join(posixpath.dirname(place), unquote(path)))
    if target == README:
        return reverse("help")
    chapter = next((each for each in chapters().values() if each.place == target), None)
    return f"{chapter.get_absolute_url()}{sign}{anchor}" if chapter else ""
