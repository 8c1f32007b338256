"""The price of a day's minutes, which steers each vehicle away from crowded days."""

from dataclasses import dataclass

import numpy as np

from reliability.scheduling.solver.deadlines import ROUNDING
from reliability.stats.arrays import Floats


@dataclass(frozen=True)
class Toll:
    """Each minute over the `ceiling` costs `rate`, and going over at all `fine` minutes more."""

    ceiling: Floats
    rate: Floats
    fine: float

    def of(self, load: Floats) -> Floats:
        over = load - self.ceiling
        return self.rate * (over > ROUNDING) * (over + self.fine)


@dataclass(frozen=True)
class Crowding:
    """Above a day's `threshold`, the price of a minute rises by `slope` a minute."""

    threshold: Floats
    slope: Floats
    toll: Toll | None = None

    @classmethod
    def free(cls, days: int) -> "Crowding":
        return cls(np.zeros(days), np.zeros(days))

    def of_a_minute(self, load: Floats) -> Floats:
        return self.slope * np.maximum(load - self.threshold, 0)

    def of_adding(self, load: Floats, minutes: float) -> Floats:
        after = np.maximum(load + minutes - self.threshold, 0)
        before = np.maximum(after - minutes, 0)
        price: Floats = self.slope / 2 * (after * after - before * before)
        return price + self.toll.of(load + minutes) - self.toll.of(load) if self.toll else price
