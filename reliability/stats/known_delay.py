"""The delay-time model in closed form, for known parameters and an exponential delay."""

import math
from dataclasses import dataclass, fields

import scipy  # It loads `optimize`, which is slow to import, on first use.

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError
from reliability.stats.delay_time import Costs

# The intervals searched, in mean delays. Rounding hides an optimum below them, and e^-x is 0 above.
_SHORTEST, _LONGEST = 1e-9, 800.0


@dataclass(frozen=True)
class KnownDelay:
    """The cost of inspecting every T, and the best T.

    With fault rate a, mean delay h, detection p and q = exp(−T/h), an inspection finds D = a·h·p(1
    − q) / (1 − (1 − p)q) faults. A cycle has F = (a + sudden_rate)T − D + induced failures, and
    costs (inspection + fault·D + failure·F) / T per unit of time.
    Source: Christer and Waller (1984), Journal of the Operational Research Society 35, as set out
    in docs/methods.md#the-recommended-interval.

    >>> model = KnownDelay(fault_rate=0.02, mean_delay=12, sudden_rate=0.004)
    >>> round(model.best_interval(Costs(inspection=0.1, fault=1, failure=10)), 2)
    4.08
    """

    fault_rate: float
    mean_delay: float
    sudden_rate: float = 0.0
    induced: float = 0.0
    detection: float = 1.0

    def __post_init__(self) -> None:
        for field in fields(self):
            checks.non_negative(field.name, getattr(self, field.name))
        checks.positive("mean_delay", self.mean_delay)
        checks.share("detection", checks.positive("detection", self.detection))

    def cost(self, interval: float | None, costs: Costs) -> float:
        """Per unit of time. An interval of None means no inspections."""
        untended = costs.failure * (self.fault_rate + self.sudden_rate)
        if interval is None:
            return untended
        filled = self._filled(checks.positive("interval", interval) / self.mean_delay)
        return untended + (self._price(costs) - self._most_saved(costs) * filled) / interval

    def best_interval(self, costs: Costs) -> float | None:
        """None when no interval costs less than never inspecting."""
        price, most_saved = self._price(costs), self._most_saved(costs)
        if most_saved <= price:
            return None

        def slope(log_ratio: float) -> float:
            ratio = math.exp(log_ratio)
            growth = self.detection * math.exp(-ratio) / self._cleared(ratio) ** 2
            return self._filled(ratio) - ratio * growth - price / most_saved

        low, high = math.log(_SHORTEST), math.log(_LONGEST)
        if slope(low) >= 0:
            raise InvalidInputError("inspection_cost is too small: it pays to inspect all the time")
        return self.mean_delay * math.exp(scipy.optimize.brentq(slope, low, high))

    def _price(self, costs: Costs) -> float:
        return costs.inspection + costs.failure * self.induced

    def _most_saved(self, costs: Costs) -> float:
        """What one inspection saves after a very long wait."""
        found = self.fault_rate * self.mean_delay * self.detection
        return (costs.failure - costs.fault) * found

    def _cleared(self, ratio: float) -> float:
        """The chance that a waiting fault is found now or surfaces before the next inspection."""
        return -math.expm1(-ratio) + self.detection * math.exp(-ratio)

    def _filled(self, ratio: float) -> float:
        """The faults waiting at an inspection, as a share of those after a very long wait."""
        return -math.expm1(-ratio) / self._cleared(ratio)
