"""A trial on pairs of vehicles: pairing them, sizing it, and limits that outlast weekly looks."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability.stats import checks
from reliability.stats.arrays import Floats, Ints
from reliability.stats.checks import InvalidInputError

Verdict = Literal["adopt", "go_back", "no_difference"]

# Limits are sought among these ratios. Beyond them, a limit is 0 or infinite.
_RATIOS = np.exp([-3, -2.2, -1.6, -1.2, -0.9, -0.65, -0.45, -0.3, -0.18, -0.08])
_RATIOS = np.concatenate([_RATIOS, [1.0], 1 / _RATIOS[::-1]])
# The coins are tossed again so often that this many draws make up the false-alarm rate.
_RARE_DRAWS, _MOST_DRAWS = 100, 20_000
# A kind's rate starts from the fleet's, with the weight of so many failures.
_PRIOR_FAILURES = 5
# By a share t of the trial, t to this power of the false-alarm rate is spent.
_SPENDING_POWER = 2
# Real vehicles' rates drift, so pairing is credited with at most this share of their spread.
_MOST_EXPLAINED = 0.5
_NEIGHBOURS = 8
# Statistics this close are equal but for the order of their sums.
_TIE = 1e-5


@dataclass(frozen=True)
class Spread:
    """A count of mean μ varies by `bunching`·μ + `between`·μ² from vehicle to vehicle.

    `left` is the part of `between` that remains within pairs.
    """

    bunching: float = 1.0
    between: float = 0.0
    left: float = 0.0


@dataclass(frozen=True)
class Looks:
    """The trial arm's rate over the control arm's at each look. NaN until there is a failure."""

    ratio: Floats
    lower: Floats
    upper: Floats


def usual_rates(counts: ArrayLike, days: ArrayLike, kinds: ArrayLike) -> Floats:
    """Failures a day for a vehicle of its kind in each period, from tables of vehicles by periods.

    The period's rate, times (the kind's count + 5) / (what the periods' rates give it + 5).
    Source: indirect standardisation, with the gamma prior of Clayton and Kaldor (1987).

    >>> usual_rates([[5], [25]], [[10], [10]], kinds=[0, 1]).tolist()  # 1.5 · 10/20, 1.5 · 30/20
    [[0.75], [2.25]]
    """
    counts, days = _tables(counts=counts, days=days)
    kind = np.unique(np.asarray(kinds), return_inverse=True)[1]
    by_period = counts.sum(axis=0) / np.maximum(days.sum(axis=0), 1e-9)
    seen, due = np.bincount(kind, counts.sum(axis=1)), np.bincount(kind, days @ by_period)
    return np.outer(((seen + _PRIOR_FAILURES) / (due + _PRIOR_FAILURES))[kind], by_period)


def vehicle_spread(counts: ArrayLike, expected: ArrayLike) -> tuple[Spread, Floats]:
    """How vehicles differ, and each one's own factor, from tables of vehicles by periods.

    With r = count − expected, only a lasting difference links two periods of one vehicle, so
    between = Σr·r′ / Σm·m′ over such pairs, and bunching = (Σr² − between·Σm²) / Σm, at least 1.
    A vehicle's factor is 1 + w·(its count / its expected − 1), with the credibility
    w = between·M / (between·M + bunching). Pairing removes the mean w of `between`, up to a half.
    Source: the moment estimates of Bühlmann and Straub's credibility model.

    >>> spread, factors = vehicle_spread([[2, 2], [6, 6]], [[4, 4], [4, 4]])
    >>> spread.between, factors.round(2).tolist()  # w = 2 / (2 + 1)
    (0.25, [0.67, 1.33])
    """
    counts, expected = _tables(counts=counts, expected=expected)
    residuals, totals = counts - expected, expected.sum(axis=1)
    if not totals.any():
        return Spread(), np.ones(len(counts))
    own, own_expected = (residuals**2).sum(), (expected**2).sum()
    links = (totals**2).sum() - own_expected
    shared = (residuals.sum(axis=1) ** 2).sum() - own
    between = max(float(shared / links), 0.0) if links > 1e-9 else 0.0
    bunching = max(float((own - between * own_expected) / totals.sum()), 1.0)
    per_failure = between / (between * totals + bunching)
    explained = min(float(np.average(per_failure * totals, weights=totals)), _MOST_EXPLAINED)
    factors = 1 + per_failure * residuals.sum(axis=1)
    return Spread(bunching, between, between * (1 - explained)), factors


def match_pairs(kinds: ArrayLike, rates: ArrayLike, uses: ArrayLike) -> Ints:
    """Pairs of positions, each of one kind. An odd kind leaves out a vehicle.

    In order of rate, each free vehicle takes the nearest of the next few free ones, by
    (ln rate − ln rate′)² + (ln use − ln use′)².
    Source: greedy nearest-neighbour matching, as in Greevy et al. (2004), Biostatistics 5.

    >>> match_pairs([0, 0, 0, 0, 1], [1, 5, 1.2, 4, 1], [1, 1, 1, 1, 1]).tolist()
    [[0, 2], [3, 1]]
    """
    kinds = np.asarray(kinds)
    rates, uses = checks.non_negative_array("rates", rates), checks.non_negative_array("uses", uses)
    checks.equal_lengths(kinds=kinds, rates=rates, uses=uses)
    places = np.log(np.maximum([rates, uses], 1e-9)).T.tolist()
    pairs = []
    for kind in np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        free = own[np.argsort(rates[own], kind="stable")][::-1].tolist()
        while len(free) > 1:
            first = free.pop()
            gaps = [math.dist(places[first], places[one]) for one in free[: -_NEIGHBOURS - 1 : -1]]
            pairs.append((first, free.pop(-1 - gaps.index(min(gaps)))))
    return np.array(pairs, np.int64).reshape(-1, 2)


def draw_arms(pairs: ArrayLike, count: int, seed: int) -> Ints:
    """So many of the pairs, at random. A coin puts one of each first, which is the trial arm.

    Source: the randomised paired design of Fisher (1935), The Design of Experiments.

    >>> sorted(draw_arms([[1, 2], [3, 4]], 2, seed=7).sum(axis=1).tolist())
    [3, 7]
    """
    pairs = np.asarray(pairs, np.int64).reshape(-1, 2)
    if checks.positive_integer("count", count) > len(pairs):
        raise InvalidInputError(f"count must be at most {len(pairs)}, the number of pairs")
    random = np.random.default_rng(seed)
    chosen = pairs[np.sort(random.permutation(len(pairs))[:count])]
    return np.where(random.random((count, 1)) < 0.5, chosen, chosen[:, ::-1])


def fewest_pairs(confidence: float = 0.9) -> int:
    """With fewer, not even a win in every pair is rare enough: 2 / 2ⁿ must be under α / 2.

    Source: the randomisation test of Fisher (1935), The Design of Experiments.

    >>> fewest_pairs(0.9)  # 2 / 64 = 0.031
    6
    """
    return math.floor(math.log2(2 / checks.tail_probability(confidence))) + 1


def sequential_limits(
    failures: ArrayLike,
    days: ArrayLike,
    planned_looks: int,
    bar: float = 1.0,
    confidence: float = 0.9,
    seed: int = 0,
) -> Looks:
    """Limits that hold at all looks at once. Both tables are totals so far, by arm, pair and look.

    The trial arm comes first. A pair with failures a, b in e, f days gives
    D(θ) = (a·f − θ·b·e) / (e + f), and the ratio is the θ at which ΣD = 0. The coins are tossed
    again 100/α times, which changes the signs of the D. At each look the draws with the
    largest |ΣD| / √ΣD² drop out, until α·t² of them have, at a share t of the planned looks. The
    limits enclose each θ for which the real draw is not among the largest. At θ = 1 this is exact
    whatever the vehicles and the seasons do. At any other θ, ΣD² runs low when the arm with the
    lower rate is lucky. So with totals A and B it is raised by θ·(A + B) / (A + θ²·B), where that
    is over 1. `bar` is a θ to try for certain, since the limits between those are interpolated.
    Source: Mehta, Patel, Senchaudhuri and Tsiatis (1994), Biometrics 50, with the spending of Kim
    and DeMets (1987), Biometrika 74, and the rate ratio of Mantel and Haenszel.

    >>> failures = [[[4], [5], [6], [5]] * 3, [[10], [9], [11], [10]] * 3]
    >>> looks = sequential_limits(failures, np.ones((2, 12, 1)), planned_looks=1)
    >>> float(looks.ratio[0]), bool(0.4 < looks.lower[0] < looks.upper[0] < 0.6)
    (0.5, True)
    """
    ours, theirs = _weighted(failures, days, planned_looks)
    ratios = np.union1d(_RATIOS, [checks.positive("bar", bar)])
    excess = _excess(ours, theirs, ratios, planned_looks, confidence, seed)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = ours.sum(axis=0) / theirs.sum(axis=0)
    logs, lower, upper = np.log(ratios), [], []
    for estimate, row in zip(ratio.tolist(), excess.T, strict=True):
        above, below = ratios > estimate, ratios < estimate
        upper.append(max(_limit(logs, row, above & (row > 0), estimate), estimate))
        rejected = (below & (row > 0))[::-1]
        mirrored = _limit(-logs[::-1], row[::-1], rejected, 1 / estimate if estimate else math.inf)
        lower.append(min(1 / mirrored, estimate))
    return Looks(ratio, np.array(lower), np.array(upper))


def first_verdict(
    looks: Looks, planned_looks: int, bar: float = 1.0, may_adopt: ArrayLike = True
) -> tuple[Verdict, int] | None:
    """How the trial ends and at which look, or None while it goes on.

    Adopt once upper < bar, at a look that `may_adopt`. Go back once lower > bar, or if at the last
    look lower > 1.
    Source: the repeated confidence intervals of Jennison and Turnbull (1989), JRSS B 51.

    >>> first_verdict(Looks(*np.array([[0.8, 0.7], [0.3, 0.5], [2.0, 0.9]])), planned_looks=9)
    ('adopt', 1)
    """
    adopts = (looks.upper < bar) & np.asarray(may_adopt, bool)
    if len(ends := np.flatnonzero(adopts | (looks.lower > bar))):
        return "adopt" if adopts[ends[0]] else "go_back", int(ends[0])
    if len(looks.ratio) < planned_looks:
        return None
    return "go_back" if looks.lower[-1] > 1 else "no_difference", planned_looks - 1


def trial_power(
    means: ArrayLike,
    pairs: int,
    spread: Spread,
    ratio: float,
    bar: float = 1.0,
    confidence: float = 0.9,
) -> float:
    """The chance of "adopt" if the true ratio is θ, with `pairs` pairs like those in `means`.

    `means` has each pair's failures for one vehicle over the whole trial, on today's programme.
    A pair's D has the mean (bar − θ)·μ and the variance
    bunching·μ·(θ + bar²) + left·μ²·(θ² + bar²), and the means differ between pairs too. Their sum
    over its deviation is the drift of a Brownian motion, and the power is its chance to cross the
    spending boundary. The drift shrinks by √(1 − z² / 2n), as for a t test, where n counts the
    pairs by their share of the variance.
    Source: Armitage, McPherson and Rowe (1969), JRSS A 132; Guenther (1981), Am. Statistician 35.

    >>> round(trial_power([10], 100, Spread(), ratio=0.89), 1)  # A drift of 11 / √18.9 = 2.5
    0.8
    """
    means = checks.non_negative_array("means", means)
    ratio, bar = checks.positive("ratio", ratio), checks.positive("bar", bar)
    if pairs < fewest_pairs(confidence) or not means.any():
        return 0.0
    variances = spread.bunching * means * (ratio + bar**2)
    variances += spread.left * means**2 * (ratio**2 + bar**2)
    gains = (bar - ratio) * means
    drift = gains.mean() * math.sqrt(pairs / (variances.mean() + gains.var()))
    weighty = pairs * variances.mean() ** 2 / (variances**2).mean()
    # A pair with no failure tells nothing.
    weighty *= float(np.average(-np.expm1(-means * (1 + ratio) / spread.bunching), weights=means))
    score = checks.normal_score(confidence)
    drift *= math.sqrt(max(1 - score**2 / (2 * weighty), 0))
    return float(np.interp(drift, *_power_curve(confidence)))


def _tables(**tables: ArrayLike) -> list[Floats]:
    found = [np.asarray(table, np.float64) for table in tables.values()]
    for name, table in zip(tables, found, strict=True):
        checks.non_negative_array(name, table.ravel())
        if table.ndim < 2 or table.shape != found[0].shape:
            raise InvalidInputError(f"{' and '.join(tables)} must be tables of one shape")
    return found


def _weighted(failures: ArrayLike, days: ArrayLike, planned_looks: int) -> tuple[Floats, Floats]:
    failures, days = _tables(failures=failures, days=days)
    if failures.ndim != 3 or len(failures) != 2 or failures.shape[2] > planned_looks:
        raise InvalidInputError("failures must have two arms, and at most the planned looks")
    ours, theirs = failures * days[::-1] / np.maximum(days.sum(axis=0), 1e-9)
    return ours, theirs


def _excess(
    ours: Floats,
    theirs: Floats,
    ratios: Floats,
    planned_looks: int,
    confidence: float,
    seed: int,
) -> Floats:
    """By ratio and look: how far the real draw's statistic lies above the critical value."""
    alpha = 2 * checks.tail_probability(confidence)
    redraws = min(round(_RARE_DRAWS / alpha), _MOST_DRAWS) - 1
    # Another stream than that of the real coins, which have the same seed.
    signs = np.random.default_rng([seed, 1]).choice([-1.0, 1.0], (len(ours), redraws + 1))
    signs[:, 0] = 1
    dropped = np.zeros((len(ratios), redraws + 1), bool)
    excess = np.empty((len(ratios), ours.shape[1]))
    scales = np.linalg.norm(ours - ratios[:, None, None] * theirs, axis=1)
    totals = np.array([ours.sum(axis=0), theirs.sum(axis=0)])
    weights = np.stack([np.ones(len(ratios)), -ratios], axis=1)
    for look, sums in enumerate(np.stack([ours.T @ signs, theirs.T @ signs], axis=1)):
        scaled = weights / np.maximum(scales[:, look, None], 1e-9)
        sizes = np.abs((scaled @ sums).astype(np.float32))
        real = sizes[:, 0].copy()
        spent = int(alpha * ((look + 1) / planned_looks) ** _SPENDING_POWER * (redraws + 1) + 1e-9)
        # Those that have dropped out count as the largest, so that each is paid for once.
        np.putmask(sizes, dropped, np.inf)
        critical = np.partition(sizes, redraws - spent, axis=1)[:, redraws - spent] + _TIE
        dropped = sizes > critical[:, None]
        first, second = totals[:, look]
        seen = (first + ratios**2 * second) / np.maximum(ratios * (first + second), 1e-9)
        excess[:, look] = real * np.sqrt(np.minimum(seen, 1)) - critical
    return excess


def _limit(logs: Floats, excess: Floats, rejected: ArrayLike, estimate: float) -> float:
    """The ratio above which all are rejected."""
    kept = np.flatnonzero(~np.asarray(rejected))
    if not len(kept):
        return math.exp(logs[0])
    if (last := kept[-1]) == len(logs) - 1:
        return math.inf
    start, depth = logs[last], -excess[last]
    if estimate and math.log(estimate) > start:
        # At the estimate the statistic is 0. Any critical value is above 1.
        start, depth = math.log(estimate), max(depth, 2 * excess[last + 1], 1.0)
    share = max(depth, 1e-6) / (max(depth, 1e-6) + excess[last + 1])
    return math.exp(start + share * (logs[last + 1] - start))


@lru_cache(maxsize=8)
def _power_curve(confidence: float) -> tuple[Floats, Floats]:
    """Drifts, and the chance that a Brownian motion with each leaves by the upper boundary."""
    looks, tail = 26, checks.tail_probability(confidence)
    places, drifts = np.linspace(-6, 6, 2401), np.linspace(-2, 8, 101)
    step = np.exp(-0.5 * looks * places[900:-900] ** 2)
    mass, power, spent = (places == places[1200]) * 1.0, np.zeros(len(drifts)), 0.0
    for time in np.arange(1, looks + 1) / looks:
        mass = np.convolve(mass, step / step.sum(), "same")
        above = np.cumsum(mass[::-1])[::-1] - mass
        leaves = np.clip(tail * time**_SPENDING_POWER - spent - above, 0, mass)
        spent += leaves.sum()
        out = leaves > 0
        # The chance of the same paths under a drift, by their likelihood ratio.
        weights = np.exp(drifts[:, None] * (places[out] - drifts[:, None] * time / 2))
        power += weights @ leaves[out]
        mass = mass - leaves - leaves[::-1]
    return drifts, np.minimum(np.maximum.accumulate(power), 1)
