"""Work that is not done twice. Keys hold digests and not blocks, so no large worksheet is kept alive."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
CAPACITY = 2000
_memory: dict[Hashable, Any] = {}


def remember(key: Hashable, work: Callable[[], T]) -> T:
    """Does `work` once for each key. What it returns is shared, and must not be changed."""
    if (known := _memory.get(key)) is None:
        if len(_memory) >= CAPACITY:
            _memory.clear()
        known = _memory[key] = work()
    return known


def forget() -> None:
    """So that what follows is computed afresh."""
    _memory.clear()
