"""The two histograms that the delay-time model is fitted to, and what the model expects of them."""

from dataclasses import dataclass

import numpy as np

from reliability.stats.arrays import Floats
from reliability.stats.delay_time import chances_followed, mean_wait


@dataclass(frozen=True)
class Recording:
    """How the records depart from the events, for each bin of age.

    On `finding_days` a fault is taken for a finding, whoever noticed it, and on `repair_days` for
    a repair between inspections. A share `forward` of the failures bring an inspection forward to
    their own day, and so are recorded at age 0. `forward_error` is that of its log odds.
    `start_lags` are the chances that a cycle's inspection came 0, 1, 2... days after its start.
    """

    repair_days: Floats
    finding_days: Floats
    forward: Floats
    forward_error: float = 0.0
    start_lags: tuple[float, ...] = (1.0,)


@dataclass(frozen=True)
class CycleCounts:
    """Times are in days.

    Between the `edges` of time since the last inspection: `days_at_risk`, the `failures`, and the
    faults `noticed` away from an inspection. For each length in `gaps`: how many `inspections`
    came after such a gap, and the faults that they `found`.

    `whole_days` marks a log without times of day. `clustering` is the variance of a count over
    its Poisson variance. Days and inspections may be weighted by how hard each vehicle is used.
    """

    edges: Floats
    days_at_risk: Floats
    failures: Floats
    noticed: Floats
    gaps: Floats
    inspections: Floats
    found: Floats
    usual_gap: float
    whole_days: bool = False
    clustering: float = 1.0
    recording: Recording | None = None

    @property
    def recorded(self) -> Recording:
        """Without a `recording`, every record is taken at its word."""
        none = np.zeros(len(self.days_at_risk))
        return self.recording or Recording(self.days_at_risk, none, none)

    @property
    def days_as_recorded(self) -> Floats:
        """The days at risk whose failures are recorded in each bin."""
        moved = self.days_at_risk * self.recorded.forward
        days: Floats = self.days_at_risk - moved
        days[:1] += moved.sum()
        return days

    @property
    def events(self) -> float:
        return float(self.failures.sum() + self.noticed.sum() + self.found.sum())


@dataclass(frozen=True)
class Expected:
    """Per unit of fault rate: a row for each shape, detection and delay, in that nesting.

    `found` is a count for each gap, and `surfaced` a rate per day for each bin of age.
    `surfaced_late` is `surfaced` if the inspections were at the end of their day, not its start.
    """

    found: Floats
    surfaced: Floats
    surfaced_late: Floats


def expect_delayed(
    counts: CycleCounts, shapes: tuple[float, ...], detections: Floats, delays: Floats
) -> Expected:
    """The findings by gap and the surfacing by age, for one delayed fault a day.

    With detection p, usual gap T and W = `mean_wait`, the faults waiting at age t are w(t) = Σ p(1
    − p)ᵏ·W(t + kT) over k ≥ 0. An inspection after a gap g finds p·w(g), and faults surface at the
    rate 1 − w′(t).
    Source: the project's own (docs/methods.md#the-fit), on the model of Christer and Waller (1984),
    Journal of the Operational Research Society 35.

    >>> one, week = np.ones(1), np.array([7.0])
    >>> counts = CycleCounts(np.array([0.0, 7.0]), week, one, one, week, one, one, usual_gap=7)
    >>> expect_delayed(counts, (1.0,), detections=one, delays=week).found.round(3)  # 7(1 − 1/e)
    array([[4.425]])
    """
    edges, usual = counts.edges, counts.usual_gap
    # Before age 0 lies the end of the previous cycle.
    late = np.append([max(usual - 1, 0), usual], edges[1:] - 1) if counts.whole_days else edges[:0]
    ages = np.concatenate([counts.gaps, edges, late])
    waiting = np.concatenate([_waiting(ages, usual, shape, detections, delays) for shape in shapes])
    at_gaps, at_edges, at_late = np.split(waiting, np.cumsum([len(counts.gaps), len(edges)]), 1)
    detection = np.tile(np.repeat(detections, len(delays)), len(shapes))[:, None]

    def surfaced(growth: Floats) -> Floats:
        return _as_dated(np.maximum(1 - growth / np.diff(edges), 1e-9), counts)

    on_time = surfaced(np.diff(at_edges))
    return Expected(
        found=np.maximum(detection * at_gaps * counts.inspections, 1e-300),
        surfaced=on_time,
        surfaced_late=surfaced(np.delete(np.diff(at_late), 1, 1)) if len(late) else on_time,
    )


def expect_induced(counts: CycleCounts, running_in: Floats) -> Floats:
    """Rates per day by age, if each inspection causes one event: a row for each running-in time R.

    The rate at age t is (2/R)·max(0, 1 − t/R), averaged over each bin.
    Source: the project's own (docs/methods.md#running-in), on the falling line of Malozyomov et al.
    (2023).

    >>> counts = CycleCounts(np.array([0.0, 1.0, 2.0]), *np.ones((6, 2)), usual_gap=7)
    >>> expect_induced(counts, running_in=np.array([2.0])).round(2)
    array([[0.75, 0.25]])
    """
    # A running-in that outlasts the gap spills into the next cycles.
    earlier = counts.usual_gap * np.arange(np.ceil(running_in.max() / counts.usual_gap))
    ages = counts.edges[:, None] + earlier
    to_come = (np.maximum(1 - ages / running_in[:, None, None], 0) ** 2).sum(axis=2)
    return _as_dated(-np.diff(to_come) / np.diff(counts.edges), counts)


def _as_dated(rates: Floats, counts: CycleCounts) -> Floats:
    """Rates by recorded age t: the sum over lags l of P(l) times the rate at the true age t − l.

    Before age 0 lies the end of the previous cycle.
    """
    lags, edges = counts.recorded.start_lags, counts.edges
    if len(lags) == 1:
        return rates
    mixing = np.zeros((len(edges) - 1, len(edges) - 1))
    last = min(int(np.searchsorted(edges, counts.usual_gap)), len(mixing)) - 1
    for lag, chance in enumerate(lags):
        shifted = edges - lag
        mixing += chance * np.diff(np.clip(shifted, edges[:-1, None], edges[1:, None]))
        mixing[last] += chance * np.diff(np.minimum(shifted, 0))
    dated: Floats = rates @ (mixing / np.diff(edges))
    return dated


def _waiting(
    ages: Floats, usual: float, shape: float, detections: Floats, delays: Floats
) -> Floats:
    """Faults waiting at each age, per unit of fault rate, if earlier gaps were the usual one."""
    misses = np.arange(chances_followed(detections.min()))
    waits = mean_wait(ages[:, None] + usual * misses, delays[:, None, None], shape)
    weights = detections[:, None] * (1 - detections[:, None]) ** misses
    weights /= weights.sum(axis=1, keepdims=True)
    return np.moveaxis(waits @ weights.T, 2, 0).reshape(-1, len(ages))
