"""Tells the caller how far an import has come."""

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Progress:
    """One stretch of the work, from `start` to `end` of the whole."""

    on_step: Callable[[str], None] | None = None
    on_share: Callable[[float, str], None] | None = None
    step: str = ""
    start: float = 0
    end: float = 1

    def part(self, start: float, end: float, step: str = "") -> "Progress":
        """Begins a stretch of this one. With `step`, it gets a name of its own."""
        part = replace(self, step=step or self.step, start=self._at(start), end=self._at(end))
        if step and self.on_step:
            self.on_step(step)
        part.advance_to(0)
        return part

    def advance_to(self, share: float) -> None:
        if self.on_share:
            self.on_share(self._at(share), self.step)

    def _at(self, share: float) -> float:
        return round(self.start + share * (self.end - self.start), 4)
