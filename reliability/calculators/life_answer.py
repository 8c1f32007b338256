"""What the life-fit calculator finds."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from reliability.calculators import life_words
from reliability.calculators.definition import Answer, RefusalError
from reliability.calculators.life_chart import survival_chart
from reliability.calculators.time_units import unit_named
from reliability.stats import checks, life
from reliability.stats.estimate import Estimate
from reliability.stats.rates import poisson_rate
from reliability.stats.survival import kaplan_meier

_MOST_PARTS = 1_000_000
_LAWS = (life.Weibull, life.Exponential, life.Uniform, life.Rayleigh, life.Normal, life.Lognormal)
_PARAMETERS = {law.name: [field.name for field in fields(law)] for law in _LAWS}


def answer(
    times: list[float],
    failed: list[bool] | None,
    entry: list[float] | None,
    counts: list[int] | None,
    law: str,
    reliability: float,
    confidence: float,
    time_unit: str,
) -> Answer:
    """Valid rows that give no estimate are answered with nulls and the reason."""
    unit = unit_named(time_unit)
    _refuse_late_entry(times, entry or [])
    ends, flags, starts = checks.runs(times, failed or [True] * len(times), entry)
    weights = np.array(counts or [1] * len(times))
    checks.equal_lengths(times=times, counts=weights)
    if weights.sum() > _MOST_PARTS:
        raise RefusalError({"counts": _("They may add up to at most %s.") % f"{_MOST_PARTS:,}"})
    rows = (ends, flags, starts, weights)
    try:
        ranking = life.rank_laws(*rows, confidence)
    except life.NoEstimateError as error:
        ranking = life.Ranking([], {law: str(error)})
    fit = next((each for each in ranking.fits if each.law.name == law), None)
    age = fit.life(reliability) if fit else None
    failures, exposure = int(weights[flags].sum()), float(weights @ (ends - starts))
    rate = poisson_rate(failures, exposure, confidence) if exposure else None
    recorded = kaplan_meier(
        ends.repeat(weights), flags.repeat(weights), starts.repeat(weights), confidence
    )
    outputs = {
        "law": law,
        **{name: fit.parameters[name].value if fit else None for name in _PARAMETERS[law]},
        "limits": fit and {name: _limits(each) for name, each in fit.parameters.items()},
        "life": age and age.value,
        "life_limits": age and _limits(age),
        "log_likelihood": fit and fit.log_likelihood,
        "failures": failures,
        "runs": int(weights.sum()),
        "rate": rate and rate.value,
        "rate_limits": rate and _limits(rate),
        "observed_median": recorded.median,
        "rank_regression": _regression(*rows),
        "ranking": [
            {"law": each.law.name, "aic": each.aic, "log_likelihood": each.log_likelihood}
            for each in ranking.fits
        ],
    }
    notes = life_words.cautions(ranking, fit, age, recorded.median, unit)
    if failed is None:
        notes.append(_("With no failed column, every row counts as a failure."))
    if fit is None or age is None:
        return Answer(outputs, life_words.no_fit(law, ranking.refused[law], rate, unit), notes)
    conclusion = life_words.conclusion(fit, age, reliability, unit)
    return Answer(outputs, conclusion, notes, lambda: [survival_chart(fit, recorded, unit)])


def _refuse_late_entry(times: list[float], entry: list[float]) -> None:
    """The statistics refuse it too, but cannot say in which row."""
    for row, (end, start) in enumerate(zip(times, entry, strict=False), 1):
        if start > end:
            template = _("Row %(row)s is watched from %(start).12g, after it ended at %(end).12g.")
            raise RefusalError({"entry": template % {"row": row, "start": start, "end": end}})


def _limits(estimate: Estimate) -> dict[str, float]:
    return {"lower": estimate.lower, "upper": estimate.upper}


def _regression(*rows: Any) -> dict[str, float] | None:
    try:
        line = life.rank_regression(*rows)
    except life.NoEstimateError:
        return None
    return {**asdict(line.law), "r_squared": line.r_squared}
