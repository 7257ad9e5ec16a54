"""What a column holds, by the words of its heading, in the languages that certificates come in."""

import re
from collections.abc import Collection, Sequence

from labcal.lab.database.search import fold
from labcal.lab.parsing.units import canonical_unit

# A column that numbers or times the rows.
COUNTING = r"^(no\.?|nr\.?|#|n°|item|row|stt|tt|ลำดับ.*|번호)$|\b(time|date|scan)\b|เวลา|시간|thoi gian"
# The first match wins, so "uncertainty of the correction" is an uncertainty.
WORDS = {
    "ignored": rf"{COUNTING}|toleran|\blimit|\bmpe\b|\bspec|permissible|allow|verdict|pass|status|remark"
    r"|immersion|depth|\bdof\b|freedom|veff|std\.? ?dev|standard dev|repeatab|cho phep|허용",
    "ppm_of_reading": r"(of|/) ?(reading|rdg|output|setting)",
    "ppm_of_range": r"(of|/) ?(range|rng|full)",
    "uniformity": r"uniform|homogen|gradient|สม่ำเสมอ|균일|균질|dong deu",
    "stability": r"stabil|เสถียร|안정|on dinh",
    "k": r"^k$|^(coverage|k)[ -]?(factor|value)|ตัวประกอบครอบคลุม|포함 ?인자|he so phu",
    "expanded": r"^±? ?u(95|exp)?\b|uncert|\bunc\b|unsicher|incert|ไม่แน่นอน|불확|khong dam bao|dkdb",
    "correction": r"\bcorr|korrekt|ค่าแก้|보정|hieu chinh",
    "error": r"\berr|fehler|คลาดเคลื่อน|ผิดพลาด|오차|sai so",
    "deviation": r"deviat|\bdiff|abweich|편차|do lech",
    "current": r"current|strom|courant|\bamp|^i\b|กระแส|전류|dong dien",
    "placement": r"placement|arrangement",
    "range": r"range|bereich|พิสัย|ย่าน|범위|레인지|thang do",
    "reference": r"\bref|standard|\bstd\b|\btrue|actual|applied|มาตรฐาน|อ้างอิง|기준|표준|chuan",
    "indication": r"indicat|\bread|display|\b(uuc|uut|dut|tuc)\b|measured|anzeige|อ่าน|지시|chi thi",
    "at": r"temp|nominal|point|\bset|\bat\b|^t(90)?\b|value|อุณหภูมิ|온도|설정|nhiet do",
    "sensor": r"sensor|\btype|thermocouple|센서|cam bien",
}
_PATTERNS = {kind: re.compile(fold(words)) for kind, words in WORDS.items()}
_RELATIVE = re.compile(r"\bppm\b|%")
STATED_K = re.compile(r"\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)


def kind_of(heading: str, wanted: Collection[str]) -> str | None:
    folded = fold(heading).strip()
    kinds = ("ignored", *wanted)
    return next((kind for kind in WORDS if kind in kinds and _PATTERNS[kind].search(folded)), None)


def counts_rows(heading: str) -> bool:
    return bool(re.search(fold(COUNTING), fold(heading).strip()))


def unit_of(heading: Sequence[str]) -> str | None:
    """From a column's heading cells: `U (mK)`, `t / °C`, `Error in K`, or a row of units below the names."""
    for row, cell in reversed(list(enumerate(heading))):
        words = [word for word in re.split(r"[\s()\[\]/,±]+", STATED_K.sub("", cell)) if word]
        # The first word of the first row is the name, even if it is spelt like a unit.
        for word in reversed(words if row or cell.startswith(("(", "[", "°")) else words[1:]):
            unit = canonical_unit(word) if word not in ("k", "a", "s", "h") else None
            if unit:
                return unit
        if relative := _RELATIVE.search(cell.lower()):
            return relative[0]
    return None
