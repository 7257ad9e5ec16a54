"""Frozen content as the HTML that is typeset. Nothing here chooses a word or reads the database."""

import re
from itertools import groupby

import segno
from django.template.loader import render_to_string
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from certificates.content import Content
from certificates.document.editions import in_one_line, languages, paired
from certificates.document.layout import NOTHING, Role
from labcal.lab import formats
from labcal.lab.ui.charts import Chart, ChartSeries
from labcal.metrology.worksheet.data import JsonObject

# Widths in Sarabun, in em, for lining numbers up on their decimal mark.
DIGIT, MARK = 0.55, 0.25
# A table this short is kept on one page.
SHORT_TABLE = 12
FRONT_LINES, FRONT_LINE_LENGTH = 20, 55
# More people than this are run on, not listed.
LISTED_PEOPLE = 3
# A text of more characters is set under its label, across the page.
LONG_FACT = 400
# WeasyPrint has no `word-break: keep-all`. A word joiner does the same, and leaves no trace in the PDF.
INSIDE_KOREAN_WORD = re.compile(r"(?<=[가-힣])(?=[가-힣(])|(?<=[A-Za-z0-9)])(?=[가-힣])")


def document_html(content: Content) -> str:
    printed = paired(content)
    with formats.using(formats.Style(**content["facts"]["style"])):
        sections = [{**each, "groups": _groups(each["blocks"])} for each in printed["sections"]]
    html = render_to_string(
        "document/document.html",
        {
            **printed,
            "content": content,
            "sections": sections,
            "language": languages(content["language"])[0],
            "bilingual": len(content["printed"]) > 1,
            "crowded": _crowded(content, printed),
            "listed_people": LISTED_PEOPLE,
            "pdf_title": f"{in_one_line(printed['title'])} {content['number']}".strip(),
            "page_of": _counters(printed["page_of"]),
            "qr": qr_code(content["url"]) if content["url"] else "",
        },
    )
    head, body = html.split("</head>", 1)
    return f"{head}</head>" + INSIDE_KOREAN_WORD.sub("\u2060", body)


def qr_code(url: str) -> SafeString:
    """Without its quiet zone, which the style sheet must leave."""
    return mark_safe(segno.make_qr(url, error="m").svg_inline(omitsize=True, border=0, svgclass="qr"))


def _crowded(content: Content, printed: JsonObject) -> bool:
    """Whether the front page must be set closer to hold its signatures. Lines are only estimated."""
    texts = [fact["text"] for group in printed["front"] for fact in group]
    lines = sum(1 + len(line) // FRONT_LINE_LENGTH for text in texts for line in text.split("\n"))
    lines += min(len(printed["signatures"][0].get("people", ())), LISTED_PEOPLE + 2) // 2 * 2
    extras = (printed["replacement"], printed["conclusion"], content["facts"]["paper_size"] != "A4")
    return lines + 3 * (sum(map(bool, extras)) + len(content["printed"]) - 1) > FRONT_LINES


def _counters(words: str) -> SafeString:
    text = escape(in_one_line(words))
    return mark_safe(re.sub(r"%\((pages?)\)s", r'<span class="\1"></span>', text))


def _groups(blocks: list[JsonObject]) -> list[JsonObject]:
    """Neighbouring facts share a list."""
    groups: list[JsonObject] = []
    for kind, run in groupby(blocks, key=lambda block: block["type"]):
        if kind == "fact":
            groups.append({"type": "facts", "facts": [{**f, "long": _is_long(f["text"])} for f in run]})
        else:
            groups += [{"table": _table, "figure": _figure}.get(kind, dict)(block) for block in run]
    return groups


def _is_long(text: str) -> bool:
    return len(in_one_line(text)) > LONG_FACT


def _table(table: JsonObject) -> JsonObject:
    rows = list(zip(*(_cells(column) for column in table["columns"]), strict=True))
    flags = table["outside_scope"] or [False] * len(rows)
    return {
        **table,
        "rows": list(zip(rows, flags, strict=True)),
        "headings": list(zip(table["columns"], _shares(table["columns"]), strict=True)),
        "size": _size(len(table["columns"])),
        "short": len(rows) <= SHORT_TABLE,
        "has_units": any(column["unit"] or column["symbol"] for column in table["columns"]),
    }


def _size(columns: int) -> float:
    """In points: smaller as the columns grow in number, so that none leaves the paper."""
    return 9 if columns <= 8 else round(min(8.5, 8.5 * 10.5 / columns), 1)


def _shares(columns: list[JsonObject]) -> list[int]:
    """Of the width, in percent: equal for figures, and more for a verdict. Beside text, none is fixed."""
    if any(column["role"] == Role.TEXT for column in columns):
        return [0] * len(columns)
    weights = [1.6 if column["role"] == Role.VERDICT else 1 for column in columns]
    return [int(100 * weight / sum(weights)) for weight in weights]


def _cells(column: JsonObject) -> list[dict[str, str]]:
    if column["role"] in (Role.TEXT, Role.NAME, Role.VERDICT):
        verdicts = column["role"] == Role.VERDICT
        return [
            {"text": cell, "kind": f"verdict {value}" if verdicts else column["role"]}
            for cell, value in zip(column["cells"], column["values"], strict=True)
        ]
    widths = [_widths(cell) for cell in column["cells"]]
    left, right = (max(side) for side in zip(*widths, strict=True))
    return [
        {"text": cell, "kind": "number", "shift": "" if cell == NOTHING else _shift(left - a - right + b)}
        for cell, (a, b) in zip(column["cells"], widths, strict=True)
    ]


def _widths(cell: str) -> tuple[float, float]:
    """Before the decimal mark, and from it on."""
    whole, *fraction = re.split("[.,]", cell, maxsplit=1)
    return DIGIT * len(whole), MARK + DIGIT * len(fraction[0]) if fraction else 0


def _shift(em: float) -> str:
    return f"padding-{'left' if em > 0 else 'right'}:{abs(em):.2f}em" if abs(em) > 0.01 else ""


def _figure(figure: JsonObject) -> JsonObject:
    chart = figure["chart"]
    series = [
        ChartSeries(each["kind"], each["x"], each["y"], each["u"], in_one_line(each["label"]), each["colour"])
        for each in chart["series"]
    ]
    title, x_label, y_label = (in_one_line(chart[key]) for key in ("title", "x_label", "y_label"))
    drawn = Chart(title, x_label, y_label, series, chart["width"], chart["height"])
    # WeasyPrint's SVG does not inherit the page's typeface.
    svg = drawn.svg().replace("<svg ", '<svg font-family="Sarabun, Noto Sans, Noto Sans KR" ', 1)
    return {"type": "figure", "caption": chart["title"], "svg": mark_safe(svg)}
