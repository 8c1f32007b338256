"""The counts that a reader would hold next year's figures against."""

from dataclasses import dataclass
from datetime import date, timedelta

from reliability.results import Month

# So many more than double are hardly chance.
_CHANCE_FAILURES = 20
_FEWEST_MONTHS = 23  # The whole months of any two years


@dataclass(frozen=True)
class RecentLevel:
    """The line failures of the last 12 whole months, and of the average year."""

    last: int
    average: float

    @property
    def far_apart(self) -> bool:
        low, high = sorted((self.last, self.average))
        return high > 2 * low + _CHANCE_FAILURES


def recent_level(months: list[Month], since: str | None, until: str | None) -> RecentLevel | None:
    """A month that the records cover in part would pull both counts down, so it is left out."""
    if not (since and until):
        return None
    before = f"{date.fromisoformat(since) - timedelta(days=1):%Y-%m}"
    after = f"{date.fromisoformat(until) + timedelta(days=1):%Y-%m}"
    counts = [
        month["failures"]
        for month in months
        if month["exposure_days"] and before < month["month"][:7] < after
    ]
    if len(counts) < _FEWEST_MONTHS:
        return None
    return RecentLevel(sum(counts[-12:]), 12 * sum(counts) / len(counts))
