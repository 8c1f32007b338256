from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")

# Each may be as long as a log.
_MOST_KEPT = 10


class Memo:
    """Keeps the values that were asked for last."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        value: Value = self._kept.pop(key) if key in self._kept else make()
        self._kept[key] = value
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return value
