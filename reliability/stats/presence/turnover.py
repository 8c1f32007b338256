"""How fast vehicles join and leave a fleet, and what that says about each one's first and last day.

Vehicles join at a steady rate and leave at a steady hazard. While present, each has records of
each kind at its own pace, and the paces follow a gamma law. A vehicle's possible first and last
days make a small grid, whose last row and column are "from the start" and "to the end".
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # It loads `optimize`, which is slow to import, on first use.
from scipy import special

from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.presence.rhythm import Rhythm

_CELLS = 10
_SHARES_TRIED = np.geomspace(1e-4, 0.9, 30)
_EVIDENCE_NEEDED = 3.5  # A log likelihood ratio
# In a smaller fleet, a few vehicles with the same bad month would look like turnover.
_FEWEST_POOLED, _CLEAR_ALONE = 25, 100.0
# The lowest and highest values that the fit tries.
_SHAPES, _PACES, _TURNOVERS = (0.02, 50.0), (1e-3, 1e3), (1e-5, 50.0)
# A weak pull of each gamma shape towards 2, for fleets too small to show theirs.
_USUAL_SHAPE, _SHAPE_PULL = 2.0, 0.5


@dataclass(frozen=True)
class End:
    """For each vehicle, the days on which one end of its service may lie.

    `time` is the same as a share of the log, and `width` is the share that each day stands for.
    """

    days: Floats
    time: Floats
    width: Floats
    is_open: Bools

    @classmethod
    def of(
        cls, record: Floats, limit: Floats, is_open: Bools, gap: Floats, elapsed: Floats
    ) -> "End":
        """Cells from the outermost `record` to the `limit`, which widen from half a `gap`."""
        silence = (limit - record)[:, None]
        gaps = np.maximum(2 * np.abs(silence) / gap[:, None], 1e-6)
        edges = record[:, None] + silence * ((1 + gaps) ** np.linspace(0, 1, _CELLS + 1) - 1) / gaps
        days = np.column_stack([(edges[:, 1:] + edges[:, :-1]) / 2, limit])
        time, bounds = (np.interp(each, np.arange(len(elapsed)), elapsed) for each in (days, edges))
        return cls(days, time, np.abs(np.diff(bounds)) * is_open[:, None], is_open)

    def take(self, rows: Ints) -> "End":
        return End(self.days[rows], self.time[rows], self.width[rows], self.is_open[rows])

    @property
    def log_width(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.column_stack([np.log(self.width), np.zeros(len(self.width))])


@dataclass(frozen=True)
class Grid:
    """Arrays are by vehicle, first day and last day, with one of `watched` for each kind."""

    start: End
    end: End
    records: list[Floats]
    watched: list[Floats]

    @classmethod
    def of(
        cls, rows: Ints, start: End, end: End, rhythms: Sequence[Rhythm], idle: Sequence[Floats]
    ) -> "Grid":
        """`idle` is the time on each rhythm's clock that each vehicle spent parked."""
        start, end = start.take(rows), end.take(rows)
        watched = [
            (each.closing(rows, end.days) - each.weight * parked[rows, None])[:, None, :]
            - each.opening(rows, start.days)[:, :, None]
            for each, parked in zip(rhythms, idle, strict=True)
        ]
        records = [each.records[rows, None, None] for each in rhythms]
        return cls(start, end, records, [np.maximum(each, 1e-9) for each in watched])

    @classmethod
    def without_records(cls, rhythms: Sequence[Rhythm], elapsed: Floats) -> "Grid":
        """The grid of one vehicle that might have come and gone at any time."""
        first, last = np.zeros(1), np.full(1, len(elapsed) - 1.0)
        is_open, even = np.ones(1, bool), np.full(1, 1e12)
        start = End.of(last, first, is_open, even, elapsed)
        end = End.of(first, last, is_open, even, elapsed)
        watched = [
            each.weight * (each.at(end.days)[:, None, :] - each.at(start.days)[:, :, None])
            for each in rhythms
        ]
        return cls(start, end, [np.zeros((1, 1, 1))] * len(rhythms), [w.clip(0) for w in watched])

    @property
    def stay(self) -> Floats:
        return self.end.time[:, None, :] - self.start.time[:, :, None]

    def shows_turnover(self) -> bool:
        """Whether a likelihood ratio rules out that nobody joined or left.

        It rests on where each vehicle's records lie, not on their number, so that vehicles which
        are merely quiet count for nothing.
        """
        fit = -np.sum([n * np.log(t) for n, t in zip(self.records, self.watched, strict=True)], 0)
        fit = np.minimum(fit - fit[:, -1:, -1:], 50)
        room = np.maximum(self.end.time[:, -1] - self.start.time[:, -1], 1e-9)
        together, alone = 0.0, 0.0
        for end, each in ((self.start, fit[:, :-1, -1]), (self.end, fit[:, -1, :-1])):
            ratios = ((end.width * np.exp(each)).sum(axis=1) / room)[end.is_open]
            mixed = np.log1p(_SHARES_TRIED[:, None] * (ratios - 1)).sum(axis=1)
            together, alone = together + max(mixed.max(), 0), max(alone, ratios.max(initial=0))
        return together > _EVIDENCE_NEEDED and (len(room) >= _FEWEST_POOLED or alone > _CLEAR_ALONE)


@dataclass(frozen=True)
class Turnover:
    """`joining` and `leaving` are per vehicle over the whole log. Paces are by each clock."""

    joining: float
    leaving: float
    shapes: Floats
    paces: Floats

    @classmethod
    def fitted(cls, seen: Grid, unseen: Grid, near: "Turnover | None") -> "Turnover":
        """The most likely turnover, given that only vehicles with a record are in `seen`."""
        kinds, undated = len(seen.records), int(seen.start.is_open.sum())

        def model(logs: Floats) -> "Turnover":
            values = np.exp(logs)
            return cls(values[0], values[1], values[2 : 2 + kinds], values[2 + kinds :])

        def loss(logs: Floats) -> tuple[float, Floats]:
            turnover = model(logs)
            fit, slope = turnover._score(seen)
            if undated:
                # Vehicles known only by their records are those that had one.
                every, every_slope = turnover._score(unseen, with_records=False)
                missed, missed_slope = turnover._score(unseen)
                share = min(np.exp(missed - every), 1 - 1e-9)
                fit -= undated * (every + np.log1p(-share))
                slope -= undated * (every_slope - share * missed_slope) / (1 - share)
            pull = np.zeros(len(logs))
            pull[2 : 2 + kinds] = logs[2 : 2 + kinds] - np.log(_USUAL_SHAPE)
            return float(_SHAPE_PULL * pull @ pull / 2 - fit), _SHAPE_PULL * pull - slope

        guess = np.log([0.2, 0.2, *[_USUAL_SHAPE] * kinds, *[1.0] * kinds])
        if near:
            guess = np.log([near.joining, near.leaving, *near.shapes, *near.paces])
        low, high = np.log([_TURNOVERS] * 2 + [_SHAPES] * kinds + [_PACES] * kinds).T
        bounds = scipy.optimize.Bounds(low, high)
        found = scipy.optimize.minimize(
            loss, guess, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-5}
        )
        return model(found.x)

    def chances(self, grid: Grid) -> Floats:
        """The chance of each first and last day, given the records."""
        chances: Floats = special.softmax(self._prior(grid) + self.fit(grid), axis=(1, 2))
        return chances

    def fit(self, grid: Grid) -> Floats:
        """The log likelihood of the records, for each first and last day."""
        fit = np.zeros(grid.watched[0].shape)
        for records, time, shape, pace in self._kinds(grid):
            fit += special.gammaln(shape + records) - special.gammaln(shape)
            fit += records * np.log(pace / shape) - (shape + records) * np.log1p(
                time * pace / shape
            )
        return fit

    def _kinds(self, grid: Grid) -> list[tuple[Floats, Floats, float, float]]:
        return list(zip(grid.records, grid.watched, self.shapes, self.paces, strict=True))

    def _prior(self, grid: Grid) -> Floats:
        inside = np.append(np.ones(_CELLS), 0)
        start = grid.start.log_width + inside * np.log(self.joining)
        end = grid.end.log_width + inside * np.log(self.leaving)
        stay = grid.stay
        with np.errstate(divide="ignore"):
            # Half of a cell that holds both days has them in the wrong order.
            ordered = np.log(np.heaviside(stay.round(9), 0.5))
        hazard = self.leaving * grid.end.is_open[:, None, None]
        prior: Floats = start[:, :, None] + end[:, None, :] + ordered - hazard * stay.clip(0)
        return prior

    def _score(self, grid: Grid, with_records: bool = True) -> tuple[float, Floats]:
        """The log likelihood, and its slope in the log of each parameter."""
        joint = self._prior(grid) + (self.fit(grid) if with_records else 0)
        top = joint.max(axis=(1, 2), keepdims=True)
        weights = np.exp(joint - top)
        total = weights.sum(axis=(1, 2), keepdims=True)
        weights /= total
        at_risk = (weights * grid.stay)[grid.end.is_open].sum()
        slope = np.zeros(2 + 2 * len(self.shapes))
        slope[:2] = weights[:, :-1].sum(), weights[:, :, :-1].sum() - self.leaving * at_risk
        for kind, (records, time, shape, pace) in enumerate(self._kinds(grid) * with_records):
            expected = time * pace / shape
            by_pace = (
                records.sum() - (weights * (shape + records) * expected / (1 + expected)).sum()
            )
            more = (special.digamma(shape + records) - special.digamma(shape)).sum()
            slope[2 + kind] = shape * (more - (weights * np.log1p(expected)).sum()) - by_pace
            slope[2 + len(self.shapes) + kind] = by_pace
        return float((top + np.log(total)).sum()), slope
