"""Running-in after a repair and after an inspection, with the rates that show it."""

from dataclasses import replace

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog, lacks_times
from reliability.advice.failures.curves import as_bins
from reliability.advice.failures.lifetimes import Lifetimes
from reliability.advice.failures.rates import as_limits
from reliability.advice.inspections.cycles import Cycles
from reliability.advice.inspections.evidence import Evidence
from reliability.history.days import DAYS_PER_YEAR
from reliability.stats.arrays import Floats, Ints
from reliability.stats.delay_prior import RUNNING_IN_DAYS
from reliability.stats.estimate import Estimate, from_draws
from reliability.stats.hazard import rates_by_bin
from reliability.stats.running_in import LagCounts, RunningIn, extra_shape, fit_running_in

# Reports this close together are one incident.
SAME_INCIDENT = 1 / 24
# The edges of the chart's bins. The fit uses finer ones.
CHART_DAYS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 5, 7, 10, 14, 21, 30])
# The normal rate is that of so many days after a repair, so slow changes in a vehicle do not count.
_HORIZON = 90
_FINE_DAYS = np.union1d(np.geomspace(SAME_INCIDENT, 29, 60), [*CHART_DAYS, 45, 60, _HORIZON])
_MOST_REPAIRS_SAMPLED = 1500
# Added to the failures seen and expected in an hour or an age, so that few make no rhythm.
_PRIOR_FAILURES = 5
_FEWEST_FAILURES = 10
# Running-in after an inspection is reported when the first share of the models blame it for over
# the second share of the failures.
_NEARLY_ALL, _REAL_SHARE = 0.97, 0.02
# Each length on the fit's grid stands for those halfway to its neighbours.
_HALF_A_STEP = float(np.sqrt(RUNNING_IN_DAYS[1] / RUNNING_IN_DAYS[0]))
RunningInAndProfile = tuple[results.RunningIn | None, results.Profile | None]


def count_lags(log: EquipmentLog, runs: Lifetimes) -> LagCounts | None:
    """Failures by the time since the last repair, beside those expected with no running-in.

    Given its n failures in T days, a vehicle's rate at lag t after one is (n - 1)/(T - t). That
    holds for good and bad vehicles alike, so a mix of them gives a flat histogram.
    """
    whole_days = lacks_times(log.failures)
    runs = runs.take(runs.after_failure & (runs.entry == 0))
    edges = np.append(0, np.arange(_HORIZON) + 0.5) if whole_days else _FINE_DAYS
    age = runs.age.round() if whole_days else runs.age
    repeated = runs.vehicle[runs.failed & (age < edges[0])]
    failures = log.count_by_vehicle(log.failures) - np.bincount(repeated, minlength=len(log.days))
    others = np.maximum(failures[runs.vehicle] - 1, 0)
    if not others.any():
        return None
    days = np.maximum(log.days[runs.vehicle], 1)
    usual_days = np.average(days, weights=others)
    edges = edges[edges <= usual_days / 2]
    if len(edges) < 4:
        return None
    middles = (edges[:-1] + edges[1:]) / 2
    return LagCounts(
        edges=edges,
        failures=np.histogram(age[runs.failed], edges)[0].astype(np.float64),
        expected=weighted_days(age, others / days, edges) / (1 - middles / usual_days),
        all_failures=len(log.failures),
        whole_days=whole_days,
    )


def allow_for_rhythms(counts: LagCounts, log: EquipmentLog, cycles: Cycles | None) -> LagCounts:
    """Raises the failures expected at lags that rush hours or inspections alone make common."""
    failures = log.failures
    repairs = failures.take(np.arange(0, len(failures), len(failures) // _MOST_REPAIRS_SAMPLED + 1))
    lags = (counts.edges[:-1] + counts.edges[1:]) / 2
    if counts.whole_days:
        lags = np.floor(lags + 0.25)
    time = (np.fmax(repairs.time, repairs.returned)[:, None] + lags).ravel()
    factor = np.ones(len(time))
    if not counts.whole_days:
        hours = np.bincount(_hour(failures.time), minlength=24)
        factor *= _relative(hours, np.ones(24))[_hour(time)]
    if cycles:
        factor *= _by_age(log, cycles, np.repeat(repairs.vehicle, len(lags)), time)
    by_lag = factor.reshape(-1, len(lags)).mean(axis=0)
    # A wide bin holds every hour and every age, which its middle alone would misjudge.
    by_lag[np.diff(counts.edges) > 1] = 1
    return replace(counts, expected=counts.expected * by_lag)


def weighted_days(age: Floats, weight: Floats, edges: Floats) -> Floats:
    """The weighted time that the runs spent in each bin."""
    order = np.argsort(age)
    ended = np.searchsorted(age[order], edges)
    days, weights = (np.append(0, np.cumsum(part[order])) for part in (weight * age, weight))
    spent: Floats = np.diff(days[ended] + edges * (weights[-1] - weights[ended]))
    return np.maximum(spent, 0)


def _hour(time: Floats) -> Ints:
    return (time * 24 + 1e-6).astype(np.int64) % 24


def _relative(failures: Ints, exposure: Floats) -> Floats:
    """Each class's rate over the mean rate, drawn towards 1 where failures are few."""
    expected = failures.sum() * exposure / exposure.sum()
    relative: Floats = (failures + _PRIOR_FAILURES) / (expected + _PRIOR_FAILURES)
    return relative


def _by_age(log: EquipmentLog, cycles: Cycles, vehicle: Ints, time: Floats) -> Floats:
    spans = cycles.spans
    edges = np.append(0, CHART_DAYS[CHART_DAYS % 1 == 0] if cycles.whole_days else CHART_DAYS)

    def age_class(vehicle: Ints, time: Floats) -> Ints:
        """Class 0 is for times outside every cycle."""
        cycle, inside = spans.locate(vehicle, time)
        return np.searchsorted(edges, time - spans.start[cycle], side="right") * inside

    failures = np.bincount(
        age_class(log.failures.vehicle, log.failures.time), minlength=len(edges) + 1
    )
    seen = cycles.exit > cycles.entry
    days = weighted_days(spans.length[seen], np.ones(seen.sum()), np.append(edges, 1e6))
    return np.append(1, _relative(failures[1:], days))[age_class(vehicle, time)]


def after_repair(
    log: EquipmentLog, runs: Lifetimes, evidence: Evidence | None
) -> RunningInAndProfile:
    counts = count_lags(log, runs)
    if counts is None or counts.failures.sum() < _FEWEST_FAILURES:
        return None, None
    counts = allow_for_rhythms(counts, log, evidence.cycles if evidence else None)
    found = fit_running_in(counts, log.confidence)
    return _summary(found), _repair_profile(counts, found, log.confidence)


def after_inspection(evidence: Evidence | None, confidence: float) -> RunningInAndProfile:
    if evidence is None or evidence.counts.failures.sum() < _FEWEST_FAILURES:
        return None, None
    counts, fit = evidence.counts, evidence.fit
    # Ages that few cycles reach would fill the chart with noise.
    shown = int(np.searchsorted(counts.edges, 1.2 * counts.usual_gap))
    edges, years = counts.edges[: shown + 1], counts.days_as_recorded[:shown] / DAYS_PER_YEAR
    fitted = np.divide(fit.failures[:shown], years, out=np.zeros(len(years)), where=years > 0)
    profile: results.Profile = {
        "recorded": as_bins(rates_by_bin(edges, counts.failures[:shown], years, confidence)),
        "fitted_days": ((edges[:-1] + edges[1:]) / 2)[years > 0].tolist(),
        "fitted": fitted[years > 0].tolist(),
    }
    real = fit.induced_share > _REAL_SHARE
    if real.mean() < _NEARLY_ALL:
        return None, profile
    share, length = np.minimum(fit.induced_share[real], 0.999), fit.models.running_in[real]
    ratio = 1 + 2 * counts.usual_gap / length * share / (1 - share)
    days, *others = (from_draws(draws, confidence) for draws in (length, ratio, share))
    days = Estimate(days.value, days.lower / _HALF_A_STEP, days.upper * _HALF_A_STEP)
    return _summary(RunningIn(days, *others)), profile


def _summary(found: RunningIn | None) -> results.RunningIn | None:
    if found is None:
        return None
    return {
        "days": as_limits(found.length),
        "starting_ratio": as_limits(found.starting_ratio),
        "share_of_failures": as_limits(found.share),
    }


def _repair_profile(
    counts: LagCounts, found: RunningIn | None, confidence: float
) -> results.Profile:
    """The rate as a multiple of the same vehicles' normal rate."""
    length, ratio = (found.length.value, found.starting_ratio.value) if found else (1.0, 1.0)
    fitted = counts.expected * (1 + (ratio - 1) * extra_shape(counts, np.array([length]))[0])
    normal = counts.expected * counts.failures.sum() / fitted.sum()
    days = CHART_DAYS[max(7, 4 * length) >= CHART_DAYS]
    cuts = np.union1d(0, np.searchsorted(counts.edges, days).clip(max=len(normal)))
    failures, normal = (
        np.diff(np.append(0, np.cumsum(x))[cuts]) for x in (counts.failures, normal)
    )
    edges = counts.edges[cuts]
    return {
        "recorded": as_bins(rates_by_bin(edges, failures, normal, confidence)),
        "fitted_days": [0, length, max(length, float(edges[-1]))],
        "fitted": [ratio, 1, 1],
    }
