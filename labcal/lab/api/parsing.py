import json
import re
from collections.abc import Mapping
from typing import IO, Any, NoReturn

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

MAX_BYTES = 5 * 1024 * 1024
TOO_LARGE = "The request is larger than 5 MB."
MAX_DEPTH = 20
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class BoundedJSONParser(JSONParser):
    """JSON within limits. A fraction arrives as its text, so that 300.90 keeps its last digit."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_BYTES + 1)
        if len(body) > MAX_BYTES:
            raise ParseError(TOO_LARGE)
        try:
            data = json.loads(body, parse_float=str, parse_constant=_not_a_number)
        except RecursionError as error:
            raise ParseError(f"The JSON is nested more than {MAX_DEPTH} deep.") from error
        except ValueError as error:
            raise ParseError(f"The request is not valid JSON: {error}") from error
        _check(data, 0)
        return data


def _not_a_number(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number")


def _check(value: object, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ParseError(f"The JSON is nested more than {MAX_DEPTH} deep.")
    if isinstance(value, str) and UNSTORABLE.search(value):
        raise ParseError("A text holds a NUL character or half of a surrogate pair.")
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(inner, depth + 1)
