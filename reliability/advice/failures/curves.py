"""P(t), f(t) and λ(t) from the runs of one equipment type."""

import math
from dataclasses import replace

import numpy as np

from reliability import results
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.lifetimes import Lifetimes, Lives
from reliability.stats.arrays import Floats
from reliability.stats.hazard import BinnedHazard, binned_hazard, hazard_edges
from reliability.stats.survival import SurvivalCurve, kaplan_meier

FEWEST_FAILED_RUNS = 5
_MOST_POINTS = 200


def has_curves(log: EquipmentLog, runs: Lifetimes) -> bool:
    return bool(runs.failed.sum() >= FEWEST_FAILED_RUNS and log.exposure and runs.age.any())


def life_curves(log: EquipmentLog, runs: Lifetimes) -> results.LifeCurves | None:
    if not has_curves(log, runs):
        return None
    lives, last = Lives(runs.age, runs.failed, runs.entry), horizon(runs.age)
    survival, shown = survival_up_to(lives, last, log.confidence)
    hazard = hazard_up_to(lives, last, log.confidence)
    return {
        "runs": len(runs),
        "failed_runs": int(runs.failed.sum()),
        "median_days": survival.median,
        "exponential_rate_per_day": len(log.failures) / log.exposure,
        "survival": {
            "days": shown.times.tolist(),
            "value": shown.survival.tolist(),
            "lower": shown.lower.tolist(),
            "upper": shown.upper.tolist(),
        },
        "density": as_bins(hazard, _mean_survival(survival, hazard.edges)),
        "hazard": as_bins(hazard),
    }


def survival_up_to(
    lives: Lives, last: float, confidence: float
) -> tuple[SurvivalCurve, SurvivalCurve]:
    """The whole of P(t), and then P(t) in few points up to the age `last`."""
    survival = kaplan_meier(lives.age, lives.failed, lives.entry, confidence)
    return survival, survival_at(survival, _sample_ages(survival, last), confidence)


def hazard_up_to(lives: Lives, last: float, confidence: float) -> BinnedHazard:
    edges = hazard_edges(lives.age, lives.failed & (lives.age <= last))
    edges = np.append(edges[edges < last], last)
    return binned_hazard(lives.age, lives.failed, edges, lives.entry, confidence)


def rounded_band(*rows: Floats) -> results.Band:
    """From the values, the lower limits and the upper ones."""
    value, lower, upper = ([float(f"{x:.4g}") for x in row.tolist()] for row in rows)
    return {"value": value, "lower": lower, "upper": upper}


def horizon(ages: Floats) -> float:
    """The curves stop at the age that only a handful of runs reach."""
    ages = np.sort(ages)
    return float(ages[-max(1, min(5, len(ages) // 4))] or ages[-1])


def survival_at(curve: SurvivalCurve, ages: Floats, confidence: float) -> SurvivalCurve:
    """Before the first failure the curve is 1, but so few runs do not make that certain."""
    shown = curve.at(ages)
    none_in_so_many = ((1 - confidence) / 2) ** (1 / np.maximum(shown.at_risk, 1))
    return replace(shown, lower=np.where(shown.survival == 1, none_in_so_many, shown.lower))


def _sample_ages(survival: SurvivalCurve, last: float) -> Floats:
    steps = survival.times[survival.times <= last]
    if len(steps) > _MOST_POINTS:
        # At equal falls, so that P(t) read anywhere is within 1/200 of the whole fall.
        fallen = 1 - survival.survival[: len(steps)]
        steps = steps[np.searchsorted(fallen, np.linspace(0, fallen[-1], _MOST_POINTS))]
    return np.unique(np.concatenate([[0.0], steps, [last]]))


def _mean_survival(survival: SurvivalCurve, edges: Floats) -> Floats:
    """By bin. f = λP, so this turns the rate and its limits into the density and its limits."""
    ages = np.union1d(edges, survival.times[survival.times < edges[-1]])
    area = np.append(0.0, np.cumsum(survival.at(ages[:-1]).survival * np.diff(ages)))
    return np.diff(area[np.searchsorted(ages, edges)]) / np.diff(edges)


def as_bins(hazard: BinnedHazard, factor: Floats | float = 1) -> results.Bins:
    def listed(values: Floats) -> list[float | None]:
        return [None if math.isnan(value) else value for value in (values * factor).tolist()]

    return {
        "edges": hazard.edges.tolist(),
        "value": listed(hazard.rate),
        "lower": listed(hazard.lower),
        "upper": listed(hazard.upper),
    }
