"""What is said of a malformed worksheet: the path of the field, and the cause."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from labcal.metrology.phrases import Words
from labcal.metrology.phrases import phrase as _

Model = TypeVar("Model", bound=BaseModel)
# pydantic puts the chosen branch of a union into the path. Ours are named so as to be left out.
BRANCH = "\0"
_USUAL_NAMES = {"u": "expanded", "uncertainty": "expanded", "nu": "dof", "temp": "temperature"}


class MalformedWorksheet(ValueError):
    """`path` is like `points[0].reference[2]`, and empty for the worksheet as a whole."""

    def __init__(self, path: str, cause: Words) -> None:
        self.path, self.cause = path, str(cause)
        super().__init__(path, self.cause)

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}" if self.path else self.cause


class Invalid(ValueError):
    """Raised by a block's validator. `path` leads from the block to the field at fault."""

    def __init__(self, cause: Words, *path: str | int) -> None:
        super().__init__(str(cause))
        self.path = path


def parse(model: type[Model], data: Any, *, method_version: int | None = None) -> Model:
    """Keys that are newer than `method_version` are refused. By default all are known."""
    try:
        return model.model_validate(data, context=method_version)
    except ValidationError as failure:
        error = failure.errors(include_url=False)[0]
    below = getattr(error.get("ctx", {}).get("error"), "path", ())
    raise MalformedWorksheet(spell_path([*error["loc"], *below]), _cause(error))


def unknown(statement: Words, word: object, known: Iterable[str], *, listed: bool = False) -> str:
    """`statement`, followed by the nearest of the `known` words, or else by all of them if `listed`."""
    names = {name.lower(): name for name in sorted(known)}
    typed = word[:60].strip().lower() if isinstance(word, str) else ""
    if _USUAL_NAMES.get(typed) in names:
        typed = _USUAL_NAMES[typed]
    begun = [name for name in names if typed and name.startswith(typed)]
    if nearest := get_close_matches(typed, begun or names, n=1) or begun:
        return f"{statement} {_('Did you mean “%(name)s”?', name=names[nearest[0]])}"
    if listed:
        return f"{statement} {_('Use one of: %(names)s.', names=', '.join(names.values()))}"
    return str(statement)


def spell_path(steps: Sequence[str | int]) -> str:
    path = ""
    for step in steps:
        if isinstance(step, int):
            path += f"[{step}]"
        elif not step.startswith(BRANCH) and step != "[key]":
            path += "." + _printable(step)
    return path.removeprefix(".")


def _printable(text: str) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:60])
    return shown + "…" * (len(text) > 60)


def _shown(value: object) -> Words:
    if isinstance(value, str):
        return f"“{_printable(value)}”"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**30):
        return str(value).replace("nan", "NaN")
    if isinstance(value, int):
        return _("a number of more than 30 digits")
    return _("an object") if isinstance(value, dict) else _("a list")


def _cause(error: ErrorDetails) -> Words:
    limits, given = error.get("ctx", {}), _shown(error["input"])
    match error["type"]:
        case "value_error":
            return str(limits["error"])
        case "missing":
            return _("This key is required.")
        case "number":
            return _("A number such as 300.9 or “300.90” is needed, not %(given)s.", given=given)
        case "finite_number":
            return _("A finite number is needed, not %(given)s.", given=given)
        case "day":
            return _("A date such as “2026-03-02” is needed, not %(given)s.", given=given)
        case "greater_than_equal" | "less_than_equal" if abs(limits.get("ge") or limits.get("le", 0)) == 1e30:
            return _("%(given)s is too large: the limit is 1e30.", given=given)
        case "greater_than_equal":
            return _("It must be at least %(limit)s, not %(given)s.", limit=limits["ge"], given=given)
        case "greater_than":
            return _("It must be more than %(limit)s, not %(given)s.", limit=limits["gt"], given=given)
        case "less_than_equal":
            return _("It must be at most %(limit)s, not %(given)s.", limit=limits["le"], given=given)
        case "literal_error":
            return _("It must be %(choices)s, not %(given)s.", choices=limits["expected"], given=given)
        case "too_long" | "string_too_long":
            return _("It is too long: the limit is %(limit)s.", limit=limits["max_length"])
        case "too_short" | "string_too_short":
            return _("It is too short: the least is %(limit)s.", limit=limits["min_length"])
        case "model_type" | "dict_type":
            return _("An object is needed, not %(given)s.", given=given)
        case "tuple_type" | "list_type":
            return _("A list is needed, not %(given)s.", given=given)
        case "string_type":
            return _("Text is needed, not %(given)s.", given=given)
        case "bool_type":
            return _("It must be true or false, not %(given)s.", given=given)
    return f"{error['msg']}."
