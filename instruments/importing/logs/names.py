"""What a column's heading says: its unit, and whether it is a measurement at all."""

import re

from labcal.lab.parsing.characters import folded
from labcal.lab.parsing.units import canonical_unit

SECONDS_IN = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}

_BRACKETED = re.compile(r"[(\[（{]([^()\[\]（）{}]{1,20})[)\]）}]")
_TIME = re.compile(
    r"(?<![a-z])(?:date|time|datetime|timestamp|elapsed|duration|x value|seconds|minutes|hours|epoch"
    r"|zeit|uhrzeit|datum|heure|temps|tiempo|fecha|hora|ngày|giờ|thời gian)(?![a-z])"
    r"|เวลา|วันที่|시간|시각|날짜|일시|時間|時刻|时间|日期"
    r"|^(?:year|month|day|hour|minute|second|[muμ]?sec|[muμ]s)$|^t ?[/(\[] ?(?:s|min|h)\b"
)
_COUNTER = re.compile(
    r"#|n|n°|stt|ลําดับ(?:ที่)?|ครั้งที่|번호|순번|序号|番号|(?:no|nr|num|number|id|idx|index|item|row|seq|sequence|count"
    r"|(?:scan|record|rec|sample|sweep|point|reading|rdg|log|data)s?(?: ?(?:#|no|number|index|count|sweep))?)"
)
_NOT_MEASURED = re.compile(
    r"(?<![a-z])(?:alarm|alarms|alm|status|state|flag|event|marker|signature|checksum|digits|limit|range|math)"
    r"(?![a-z])|^(?:alarm|serial|s/n$|comment|note|remark|dio|totali[sz]er)"
)
_CHANNEL = re.compile(
    r"(?:ch|chan|channel|kanal|probe|sensor|input|채널|ช่อง|kênh)(?: ?(?:#|no|number|id|name))?"
)
_SUMMARY = re.compile(
    r"(?:min(?:imum)?|max(?:imum)?|mean|median|average|avg|ave|std|st ?dev|std ?dev|sd|standard deviation|sum"
    r"|(?:grand |sub)?totals?|count|spread|range|mittelwert|summe|moyenne|trung bình|tổng|평균|최대|최소|합계"
    r"|(?:ค่า)?(?:เฉลี่ย|สูงสุด|ต่ําสุด)|รวม|平均|最大|最小)(?: ?(?:value|values|reading|값|値|值))?"
)


def _words(name: str) -> str:
    return " ".join(re.sub(r"[_.:=]", " ", folded(name[:200])).split())


def is_time(name: str) -> bool:
    words = _words(name)
    return bool(_TIME.search(words)) and not re.search(r"\btemp(?:erature)?\b", words)


def is_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(_words(name)))


def is_housekeeping(name: str, unit: str | None) -> bool:
    """Alarms, flags and serial numbers. With a unit, only an alarm's or a limit's own level is."""
    words = _words(name)
    if unit and canonical_unit(unit):
        return bool(re.match(r"(?:high|low|hi|lo|upper|lower) (?:alarm|limit)|alarm", words))
    return bool(_NOT_MEASURED.search(words))


def is_channel(name: str) -> bool:
    return bool(_CHANNEL.fullmatch(_words(name)))


def is_summary(label: str) -> bool:
    return len(label) < 40 and bool(_SUMMARY.fullmatch(_words(_BRACKETED.sub("", label))))


def is_unit_label(label: str) -> bool:
    return bool(re.search(r"\bunits?\b|einheit|unité|หน่วย|단위|đơn vị|単位|单位", _words(label)))


def bare_unit(cell: str) -> str:
    return cell.strip("()[]（） ")


def unit_in(name: str) -> str | None:
    """The unit in `Temp (°C)`, `Temp, °C`, `T/°C` or `temp_degC`. `Probe C` has none."""
    bracketed = _BRACKETED.findall(name)
    if not is_time(name):  # `Temp (Min)` is the least, not the minute
        bracketed = [text for text in bracketed if text.lower() != "min" or name[:2].strip() == "t"]
    for text in reversed(bracketed):
        if unit := canonical_unit(text):
            return unit
    words = re.findall(
        r"(?:deg(?:rees?)?\.?|[°º])[ _]?[CFK]\b|%?[^\s,/_:;°%℃℉()\[\]]+|[℃℉%]", name, re.IGNORECASE
    )
    for before, word in zip(["", *words], words, strict=False):
        unit = canonical_unit(word)
        if (
            word.isascii()
            and word.isalpha()
            and len(word) <= 3
            and word not in ("mV", "uV", "VDC", "Ohm", "ohm", "oC", "oF")
        ):
            after_its_quantity = re.search("temp|^t$|^in$", before, re.IGNORECASE) and unit in ("°C", "°F")
            if not (
                after_its_quantity
                or (before and name.endswith("/" + word))
                or (word == "V" and ", V" in name)
            ):
                continue
        if unit:
            return unit
    if bracketed and re.fullmatch(r"[^\W\d][^\s\d]{0,7}", bracketed[-1]) and name[-1] in ")]":
        return str(bracketed[-1])
    return None
