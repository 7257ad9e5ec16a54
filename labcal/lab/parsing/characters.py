"""Other keyboards' spellings of the digits and signs, taken to plain ones."""

import unicodedata

_SIGNS = {
    **dict.fromkeys(map(ord, "−‐‑‒–—﹣ー"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad\u202a\u202c")),
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "º˚"), "°"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
    ord("’"): "'",
    ord("。"): ".",
    ord("٫"): ".",
}


def plain(text: str) -> str:
    """Trim the text, and give it ASCII digits, signs and spaces.

    NFKC would be shorter, but it turns 10² into 102.
    """
    if text.isascii():
        return text.strip()
    text = text.translate(_SIGNS)
    return "".join(str(unicodedata.decimal(c)) if c.isdecimal() else c for c in text).strip()


def folded(text: str) -> str:
    """The text as it is compared: one case, one Unicode form, single spaces."""
    return " ".join(unicodedata.normalize("NFKC", plain(text)).casefold().split())


def shortened(text: str, length: int = 40) -> str:
    """The text as a message quotes it: on one line, and not too long."""
    text = " ".join(text[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"
