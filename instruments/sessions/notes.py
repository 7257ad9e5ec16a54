"""Reading the free text of a session's notes."""

import re

DENIAL = re.compile(
    r"(none|nil|nothing|no|n/?a|not applicable|(no|none|nothing) (known|noted|made|was made|to report)"
    r"|no (known )?(departure|deviation|adjustment|repair)s?( from the method| or repair| made| noted)?"
    r"|not (adjusted|repaired)|ไม่มี|(해당 ?(사항 ?)?)?없음|없습니다|không( có)?|0|)",
    re.IGNORECASE,
)


def denies(text: str) -> bool:
    """Whether typed text only says that there is nothing to say, such as “None.” or “–”."""
    return bool(DENIAL.fullmatch(" ".join(text.split()).strip(" .!-–—/")))
