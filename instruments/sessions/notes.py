"""Reading the free text of a session's notes."""

import re

DENIAL = re.compile(
    r"(none|nil|nothing|no|n/?a|not applicable|(no|none|nothing) (known|noted|made|was made|to report)"
    r"|(none|no (known )?(departure|deviation|adjustment|repair)s?( from the method| or repairs?)?|not)"
    r"( was| were| is)?( made| noted| done| performed| needed| necessary| required| requested| possible)?"
    r"|not (adjusted|repaired|adjustable)|(tested |calibrated |left )?as (received|found)|unadjusted"
    r"|ไม่มี|(해당 ?(사항 ?)?)?없음|없습니다|không( có)?|0|)",
    re.IGNORECASE,
)


def denies(text: str) -> bool:
    """Whether typed text only says that there is nothing to say, such as “None.” or “–”."""
    return bool(DENIAL.fullmatch(" ".join(text.split()).strip(" .!-–—/")))
