"""One type's laws of life, probability plot and replacement age, in days and in km."""

import math
from contextlib import suppress
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.curves import FEWEST_FAILED_RUNS, horizon
from reliability.advice.failures.lifetimes import Lives, find_runs
from reliability.results import OpenLimits
from reliability.stats import life
from reliability.stats.estimate import Estimate
from reliability.stats.life import (
    NoEstimateError,
    Weibull,
    best_replacement,
    rank_laws,
    replacement_cost,
)
from reliability.stats.life.weibull import WeibullFit
from reliability.stats.survival import kaplan_meier
from reliability.studies.life import verdict
from reliability.studies.life.ages import Ages, PartsInUse, ages_in_days, ages_in_km
from reliability.studies.life.findings import (
    Decision,
    ExponentialError,
    Life,
    LifeFindings,
    NearVehicle,
    Plot,
    Policy,
    RankedLaw,
    WeibullLife,
)

COST_RATIOS = (2.0, 3.0, 5.0, 10.0)
_SMALLEST_SAVING = 0.02  # As a share of the cost. For less, the advice is to run to failure
_NEAR = 0.8  # Vehicles are listed from this share of the replacement age
_MOST_POINTS = 150
# The exponential law's error is shown at these quantiles of the ages at failure.
_ERROR_AT = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
# A failure this soon is the same trouble again. With dates alone, that is one on the same day.
_REPEAT_DAYS = 0.5


def cost_ratio(planned: float | None, failed: float | None) -> float | None:
    """A cost of 0 counts as not given."""
    return failed / planned if planned and failed else None


def policy_for(ratio: float, wearing: WeibullFit | None, oldest_age: float) -> Policy:
    """Whether and when to replace, at this cost ratio. `wearing` is the fit, if it shows wear."""
    if wearing is None:
        return _run_to_failure(ratio, "no_clear_wear")
    if ratio <= 1:
        return _run_to_failure(ratio, "not_cheaper")
    best = best_replacement(wearing.law, 1, ratio)
    if best.age is None or best.saving < _SMALLEST_SAVING:
        return _run_to_failure(ratio, "small_saving")
    if best.age > oldest_age:
        return _run_to_failure(ratio, "beyond_records")
    shapes = (wearing.shape.lower, wearing.shape.upper)
    laws = [wearing.law_with_shape(shape) for shape in shapes if math.isfinite(shape)]
    return {
        "cost_ratio": ratio,
        "decision": "replace",
        "age": best.age,
        "saving": best.saving,
        "saving_at_shape_limits": sorted(_saving(law, best.age, ratio) for law in laws),
    }


def vehicles_near(age: float, in_use: PartsInUse, numbers: NDArray[np.str_]) -> list[NearVehicle]:
    """The vehicles whose part is near or past this replacement age, oldest first."""
    near = in_use.take(in_use.age >= _NEAR * age)
    near = near.take(np.argsort(-near.age, kind="stable"))
    columns = (numbers[near.vehicle], near.age, near.at_least)
    return [
        {"vehicle": number, "age": reached, "at_least": at_least, "overdue": reached >= age}
        for number, reached, at_least in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _saving(law: Weibull, age: float, ratio: float) -> float:
    return 1 - float(replacement_cost(law, age, 1, ratio)) * law.mean / ratio


def _run_to_failure(ratio: float, decision: Decision) -> Policy:
    return {
        "cost_ratio": ratio,
        "decision": decision,
        "age": None,
        "saving": None,
        "saving_at_shape_limits": None,
    }


def ranked(fits: list[life.LifeFit]) -> list[RankedLaw]:
    return [
        {
            "law": fit.law.name,
            "parameters": asdict(fit.law),
            "log_likelihood": fit.log_likelihood,
            "aic_above_best": fit.aic - fits[0].aic,
        }
        for fit in fits
    ]


def weibull_life(fit: WeibullFit, lives: Lives, oldest_age: float) -> WeibullLife:
    line = None
    with suppress(life.NoEstimateError):
        line = life.rank_regression(lives.age, lives.failed, lives.entry)
    return {
        "shape": _limits(fit.shape),
        "scale": _limits(fit.scale),
        "limits_method": fit.limits_method,
        "regression": None
        if line is None
        else {"shape": line.law.shape, "scale": line.law.scale, "r_squared": line.r_squared},
        "life_table": [
            {
                "reliability": reliability,
                "life": _limits(fit.life(reliability)),
                "by_regression": _finite(line.law.life(reliability)) if line else None,
                "beyond_records": fit.law.life(reliability) > oldest_age,
            }
            for reliability in life.LIFE_TABLE
        ],
    }


def plot(lives: Lives) -> Plot:
    """The probability plot's points, thinned along its own axis so that early failures stay."""
    points = life.plot_points(lives.age, lives.failed, lives.entry)
    count = len(points.times)
    rows = np.arange(count)
    if count > _MOST_POINTS:
        spaced = (space(1, count, _MOST_POINTS // 2) for space in (np.geomspace, np.linspace))
        rows = np.unique(np.concatenate(list(spaced)).round().astype(np.int64)) - 1
    return {"ages": points.times[rows].tolist(), "probability": points.probability[rows].tolist()}


def exponential_errors(
    fits: list[life.LifeFit], lives: Lives, from_age: float
) -> list[ExponentialError]:
    best = fits[0].law
    exponential = next(fit.law for fit in fits if isinstance(fit.law, life.Exponential))
    if best is exponential:
        return []
    ages = np.unique([float(f"{a:.2g}") for a in np.quantile(lives.age[lives.failed], _ERROR_AT)])
    true, assumed = (law.survival(ages) / law.survival(from_age) for law in (best, exponential))
    return [
        {"age": age, "best": right, "exponential": wrong, "error": wrong / right - 1}
        for age, right, wrong in zip(ages.tolist(), true.tolist(), assumed.tolist(), strict=True)
        if right > 1e-6 and age >= from_age
    ]


def _limits(estimate: Estimate) -> OpenLimits:
    value, upper = _finite(estimate.value), _finite(estimate.upper)
    return {"value": value, "lower": _finite(estimate.lower) or 0.0, "upper": upper}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) and value < 1e12 else None


def study_life(log: EquipmentLog) -> Life:
    runs = find_runs(log)
    days, in_km = _study(log, ages_in_days(log, runs)), ages_in_km(log, runs)
    km = _study(log, in_km) if in_km else None
    lead = km if km and _wear(km) > _wear(days) else days
    return {
        "conclusion": lead["conclusion"],
        "unit": lead["unit"],
        "failures_of_unknown_age": len(log.failures) - int(runs.failed.sum()),
        "days": days,
        "km": km,
    }


def _wear(found: LifeFindings) -> float:
    """The higher the shape, the better that unit of age foretells a failure."""
    weibull = found["weibull"]
    return weibull["shape"]["lower"] if weibull and found["verdict"] == "wear" else 0


def _study(log: EquipmentLog, ages: Ages) -> LifeFindings:
    from_age = _REPEAT_DAYS * ages.day
    lives = ages.lives.beyond(from_age)
    found = _unfitted(ages, lives, from_age)
    if found["failures"] < FEWEST_FAILED_RUNS:
        return found
    try:
        ranking = rank_laws(lives.age, lives.failed, lives.entry, None, log.confidence)
    except NoEstimateError:
        return found
    found["laws"], found["laws_without_estimate"] = ranked(ranking.fits), [*ranking.refused]
    found["plot"] = plot(lives)
    found["exponential_error"] = exponential_errors(ranking.fits, lives, from_age)
    for fit in ranking.fits:
        if isinstance(fit, WeibullFit):
            found["weibull"] = weibull_life(fit, lives, found["oldest_age"])
            found["verdict"] = verdict.judge(fit, lives, ages.day)
            _add_replacement(found, log, ages, fit if found["verdict"] == "wear" else None)
    found["conclusion"] = verdict.conclusion(found["verdict"], found["replacement"], ages.unit)
    return found


def _add_replacement(
    found: LifeFindings, log: EquipmentLog, ages: Ages, wearing: WeibullFit | None
) -> None:
    oldest = found["oldest_age"]
    ratio = cost_ratio(log.equipment.replacement_cost, log.equipment.failed_replacement_cost)
    if wearing:
        found["replacement_by_cost_ratio"] = [
            policy_for(each, wearing, oldest) for each in COST_RATIOS
        ]
    if ratio:
        found["replacement"] = chosen = policy_for(ratio, wearing, oldest)
        if age := chosen["age"]:
            numbers = log.fleet.history.vehicles.number
            found["vehicles_near"] = vehicles_near(age, ages.in_use, numbers)


def _unfitted(ages: Ages, lives: Lives, from_age: float) -> LifeFindings:
    every = ages.lives
    repeats = every.failed & (every.age <= from_age)
    early = kaplan_meier(every.age, repeats, every.entry).at([from_age])
    return {
        "unit": ages.unit,
        "verdict": "not_enough_data",
        "conclusion": verdict.conclusion("not_enough_data", None, ages.unit),
        "runs": len(lives),
        "failures": int(np.count_nonzero(lives.failed)),
        "immediate_repeats": int(np.count_nonzero(repeats)),
        "runs_without_distance": ages.unknown,
        "from_age": from_age,
        "reaching_from_age": float(early.survival[0]),
        "oldest_age": horizon(lives.age) if len(lives) else 0.0,
        "laws": [],
        "laws_without_estimate": [],
        "weibull": None,
        "plot": None,
        "exponential_error": [],
        "replacement": None,
        "replacement_by_cost_ratio": [],
        "vehicles_near": [],
    }
