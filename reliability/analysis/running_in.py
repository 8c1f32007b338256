"""Running-in after a repair and after an inspection, with the rates that show it."""

import numpy as np

from reliability import results
from reliability.analysis.curves import as_bins
from reliability.analysis.days import DAYS_PER_YEAR
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import Evidence
from reliability.analysis.rates import as_limits
from reliability.analysis.repair_lags import CHART_DAYS, allow_for_rhythms, count_lags
from reliability.analysis.runs import Runs
from reliability.stats.delay_prior import RUNNING_IN_DAYS
from reliability.stats.estimate import Estimate, from_draws
from reliability.stats.hazard import rates_by_bin
from reliability.stats.running_in import LagCounts, RunningIn, extra_shape, fit_running_in

_FEWEST_FAILURES = 10
# Running-in after an inspection is reported when this share of the models give it a real part.
_NEARLY_ALL, _REAL_SHARE = 0.97, 0.02
# Each length on the fit's grid stands for those halfway to its neighbours.
_HALF_A_STEP = float(np.sqrt(RUNNING_IN_DAYS[1] / RUNNING_IN_DAYS[0]))

Finding = tuple[results.RunningIn | None, results.Profile | None]


def after_repair(log: EquipmentLog, runs: Runs, evidence: Evidence | None) -> Finding:
    counts = count_lags(log, runs)
    if counts is None or counts.failures.sum() < _FEWEST_FAILURES:
        return None, None
    counts = allow_for_rhythms(counts, log, evidence.cycles if evidence else None)
    found = fit_running_in(counts, log.confidence)
    return _summary(found), _repair_profile(counts, found, log.confidence)


def after_inspection(evidence: Evidence | None, confidence: float) -> Finding:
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
