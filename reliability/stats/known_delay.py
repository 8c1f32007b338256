"""The delay-time model in closed form, for known parameters and an exponential delay."""

import math
from dataclasses import dataclass, fields

from scipy import optimize

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError
from reliability.stats.delay_time import Costs

# In mean delays. Rounding hides the optimum below the first, and e^-x is 0 above the second.
_SHORTEST, _LONGEST = 1e-9, 800.0


@dataclass(frozen=True)
class KnownDelay:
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
        return self.mean_delay * math.exp(optimize.brentq(slope, low, high))

    def _price(self, costs: Costs) -> float:
        return costs.inspection + costs.failure * self.induced

    def _most_saved(self, costs: Costs) -> float:
        """By one inspection after a very long wait."""
        found = self.fault_rate * self.mean_delay * self.detection
        return (costs.failure - costs.fault) * found

    def _cleared(self, ratio: float) -> float:
        """The chance that a waiting fault is found now or surfaces before the next inspection."""
        return -math.expm1(-ratio) + self.detection * math.exp(-ratio)

    def _filled(self, ratio: float) -> float:
        """The faults waiting at an inspection, as a share of those after a very long wait."""
        return -math.expm1(-ratio) / self._cleared(ratio)
