"""Which vehicles are there to be planned, by their stated dates or else their service spans."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability.analysis.days import day_of
from reliability.analysis.distance import measured_spans
from reliability.analysis.period import LONGEST_PLAIN_SILENCE
from reliability.analysis.service import service_spans
from reliability.analysis.tables import History
from reliability.stats.arrays import Bools, Floats

_MOST_NAMED, _YEAR = 10, 365


class Attendance:
    """`first` and `last` are each vehicle's days as day numbers, or NaN where there is no bound.

    Leaving a running vehicle uninspected is worse than a wasted visit, so only a clear absence,
    or a likely one of over a year, keeps one out of the plan.
    """

    def __init__(self, history: History, start: int, days: int) -> None:
        fleet, end = history.vehicles, start + days
        self._numbers, self._start = fleet.number, start
        self._spans = spans = service_spans(history, measured_spans(history.readings, fleet))
        self.first: Floats = np.where(spans.start_is_clear, spans.start, fleet.joined)
        last_record = pd.Series(spans.last).groupby(fleet.depot).transform("max").to_numpy()
        has_gone = spans.end_is_clear | spans.gone & (last_record - spans.last > _YEAR)
        self.last: Floats = np.where(has_gone, spans.end - 1, fleet.retired)
        self._retired = fleet.retired < start
        self._gone = has_gone & (self.last < start)
        self._to_come = spans.start_is_clear & (self.first >= end)
        in_fleet = ~(self.last < start) & ~(self.first >= end)

        parked = spans.parked.clipped(start, end)
        back, away = parked.take(parked.start == start), parked.take(parked.end == end)
        self.first[back.vehicle] = back.end
        self.last[away.vehicle] = away.start - 1
        self.present: Bools = in_fleet & ~(self.last < start) & ~(self.first >= end)
        self._parked = in_fleet & ~self.present
        self._doubtful = self.present & spans.gone & (spans.end <= start)

    @property
    def inferred(self) -> int:
        """How many vehicles the notices are about, on the word of their records alone."""
        return int((self._gone | self._to_come | self._parked | self._doubtful).sum())

    def notices(self) -> Iterator[str]:
        reasons = (
            (self._gone, _("Left out because their records stopped, so they seem gone: %s.")),
            (self._retired, _("Left out because they are retired: %s.")),
            (self._to_come, _("Left out because their records begin only later: %s.")),
            (self._parked, _("Left out because they were parked throughout: %s.")),
            (
                self._doubtful,
                _("Still planned, though silent for so long that they may be gone: %s."),
            ),
        )
        yield from (text % self._counted(rows) for rows, text in reasons if rows.any())
        last_record = np.nanmax(self._spans.last, initial=-np.inf)
        is_undated = np.isnan(self.last) & self.present
        if is_undated.any() and LONGEST_PLAIN_SILENCE < self._start - last_record < np.inf:
            yield _(
                "The records end on %s, so the plan is for the fleet as it was then. Import the "
                "later records, or give the dates of vehicles that have come or gone since."
            ) % day_of(last_record)

    def _counted(self, rows: Bools) -> str:
        count = int(rows.sum())
        text = ngettext("%s vehicle", "%s vehicles", count) % f"{count:,}"
        if count > _MOST_NAMED:
            return text
        return f"{text} ({', '.join(sorted(self._numbers[rows].tolist()))})"
