"""Small P(t) and λ(t) charts on common axes, as SVG shapes: a page of them needs no script."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import median_high

from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from reliability import wording
from reliability.results import Band, Sketch

SMALL, LARGE = (170, 66), (340, 170)
_LEFT, _RIGHT, _TOP, _BOTTOM = 36, 2, 6, 14
_MOST_DAYS = 365
_MOST_DECADES = 4

Points = list[tuple[float, float]]


@dataclass(frozen=True)
class Drawing:
    """For `reliability/overview_sketch.html`. `axes` is markup, the same for every type."""

    width: int
    height: int
    axes: str
    line: str
    band: str
    is_steady: bool
    said: str


@dataclass(frozen=True)
class CommonAxes:
    """Rates differ a hundredfold between types, so theirs is logarithmic, between `decades`."""

    days: float
    decades: range
    size: tuple[int, int]

    @classmethod
    def of(cls, sketches: Iterable[Sketch | None], size: tuple[int, int]) -> "CommonAxes":
        drawn = [sketch for sketch in sketches if sketch]
        days = min(median_high([each["days"][-1] for each in drawn] or [0]) or 1, _MOST_DAYS)
        rates = [
            rate
            for each in drawn
            for day, rate in zip(each["days"], each["hazard"]["value"], strict=True)
            if rate and day < days
        ] or [1.0]
        high = math.ceil(math.log10(max(rates)))
        low = min(math.floor(math.log10(min(rates))), high - 1)
        return cls(days, range(max(low, high - _MOST_DECADES), high + 1), size)

    def both(self, sketch: Sketch | None) -> list[Drawing]:
        return [self.survival(sketch), self.hazard(sketch)] if sketch else []

    def survival(self, sketch: Sketch) -> Drawing:
        last = bisect_right(sketch["days"], self.days) - 1
        said = _("P(t): %(share)s have not failed after %(days)s") % {
            "share": f"{sketch['survival']['value'][last]:.0%}",
            "days": wording.days(sketch["days"][last]),
        }
        ticks = [(0.0, "0"), (0.5, "50%"), (1.0, "100%")]
        return self._draw(sketch, sketch["survival"], _joined, ticks, said)

    def hazard(self, sketch: Sketch) -> Drawing:
        low, high = self.decades[0], self.decades[-1]

        def height(rate: float) -> float:
            return min(max((math.log10(rate) - low) / (high - low), 0), 1) if rate else 0

        def steps(days: Sequence[float], rates: Sequence[float]) -> Points:
            held = zip(days, days[1:], map(height, rates), strict=False)
            return [(day, level) for start, end, level in held for day in (start, end)]

        rates = sketch["hazard"]["value"][: max(bisect_right(sketch["days"], self.days) - 1, 1)]
        said = _("λ(t): %(first)s failures per vehicle-year at first, and %(last)s at the end") % {
            "first": wording.rounded(rates[0]),
            "last": wording.rounded(rates[-1]),
        }
        ticks = [(height(10.0**power), wording.rounded(10.0**power, 1)) for power in self.decades]
        return self._draw(sketch, sketch["hazard"], steps, ticks, said)

    def _draw(
        self,
        sketch: Sketch,
        curve: Band,
        points: Callable[[Sequence[float], Sequence[float]], Points],
        ticks: list[tuple[float, str]],
        said: str,
    ) -> Drawing:
        width, height = self.size
        days = sketch["days"][: bisect_right(sketch["days"], self.days)]
        across, up = (width - _LEFT - _RIGHT) / self.days, height - _TOP - _BOTTOM

        def placed(shape: Points) -> str:
            return " ".join(f"{_LEFT + x * across:.1f},{_TOP + (1 - y) * up:.1f}" for x, y in shape)

        return Drawing(
            width,
            height,
            _axes(self.size, tuple(ticks), wording.days(self.days)),
            placed(points(days, curve["value"])),
            placed(points(days, curve["upper"]) + points(days, curve["lower"])[::-1]),
            sketch["is_steady"],
            said,
        )


@lru_cache(maxsize=8)
def _axes(size: tuple[int, int], ticks: tuple[tuple[float, str], ...], last_day: str) -> str:
    """`ticks` are heights from 0 to 1. A small chart labels only the ends and the middle."""
    (width, height), last = size, len(ticks) - 1
    rules = (
        (
            round(_TOP + (1 - level) * (height - _TOP - _BOTTOM)),
            label if size == LARGE or at in (0, last, last / 2) else "",
        )
        for at, (level, label) in enumerate(ticks)
    )
    rule = (
        f'<line x1="{_LEFT}" x2="{width - _RIGHT}" y1="{{0}}" y2="{{0}}"/>'
        f'<text x="{_LEFT - 4}" y="{{0}}" dy="3" text-anchor="end">{{1}}</text>'
    )
    ends = '<text x="{0}" y="{2}">0</text><text x="{1}" y="{2}" text-anchor="end">{3}</text>'
    days = format_html(ends, _LEFT, width - _RIGHT, height - 2, last_day)
    return format_html_join("", rule, rules) + days


def _joined(days: Sequence[float], values: Sequence[float]) -> Points:
    return list(zip(days, values, strict=False))
