"""How many vehicles and months a trial needs, and what a given size could show.

The offer is the fewest vehicles that reach a power of 80% in a year, or else the fewest months, up
to 36.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.history.days import DAYS_PER_YEAR
from reliability.models import Trial
from reliability.scheduling.trials.shapes import Pool
from reliability.stats import trials
from reliability.stats.arrays import Floats

POWER = 0.8
# Of counting, after the first cycle. A year covers every season.
SHORTEST_MONTHS, USUAL_MONTHS, LONGEST_MONTHS = 3, 12, 36
_MOST_PAIRS = 500_000


@dataclass(frozen=True)
class Size:
    pairs: int
    months: int

    @property
    def vehicles(self) -> int:
        return 2 * self.pairs

    @property
    def weeks(self) -> int:
        return round(self.months * DAYS_PER_YEAR / 12 / 7)


@dataclass(frozen=True)
class Sizing:
    pool: Pool
    ratio: float
    bar: float
    confidence: float

    @classmethod
    def of(cls, trial: Trial) -> "Sizing":
        return cls(trial.pool, trial.expected_ratio, trial.bar, trial.confidence)

    @property
    def available(self) -> int:
        return len(self.pool["pairs"])

    @property
    def fewest(self) -> int:
        return trials.fewest_pairs(self.confidence)

    @property
    def can_start(self) -> bool:
        return self.available >= self.fewest and self.failures_a_year > 0

    @property
    def failures_a_year(self) -> float:
        return 2 * float(self._yearly.sum())

    def power(self, size: Size) -> float:
        means, spread = self._yearly * size.months / 12, trials.Spread(**self.pool["spread"])
        return trials.trial_power(means, size.pairs, spread, self.ratio, self.bar, self.confidence)

    def pairs_needed(self, months: int) -> int | None:
        """Of vehicles like these, however many the fleet has."""
        pairs = bisect_left(range(_MOST_PAIRS), POWER, key=lambda n: self.power(Size(n, months)))
        return pairs if pairs < _MOST_PAIRS else None

    @cached_property
    def enough(self) -> Size | None:
        """The fewest vehicles that do it in a year, or else in the fewest months that any do."""
        for months in range(USUAL_MONTHS, LONGEST_MONTHS + 1):
            if self.power(Size(self.available, months)) >= POWER:
                return Size(self.pairs_needed(months) or self.available, months)
        return None

    @property
    def suggested(self) -> Size:
        return self.enough or Size(self.available, 2 * USUAL_MONTHS)

    def could_show(self, size: Size) -> float | None:
        """The smallest fall, or the narrowest margin, that this size has the power for."""
        for step in np.arange(1, 91 if self.bar == 1 else 201) / 100:
            other = replace(self, ratio=1 - step) if self.bar == 1 else replace(self, bar=1 + step)
            if other.power(size) >= POWER:
                return float(step)
        return None

    @cached_property
    def _yearly(self) -> Floats:
        return np.array(self.pool["yearly"], np.float64)
