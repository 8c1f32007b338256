"""What the life-fit calculator finds."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from reliability import wording
from reliability.calculators.definition import Answer, RefusalError
from reliability.calculators.showing import as_given, sentence
from reliability.calculators.time_units import Unit, unit_named
from reliability.charts import style
from reliability.charts.laws import LAW_NAMES
from reliability.charts.style import Chart
from reliability.stats import checks, life
from reliability.stats.estimate import Estimate
from reliability.stats.life import LifeFit, Ranking
from reliability.stats.rates import poisson_rate
from reliability.stats.survival import SurvivalCurve, kaplan_meier

_FEW_FAILURES = 5
_CLEARLY_BETTER = 2.0
_MOST_PARTS = 1_000_000
_LAWS = (life.Weibull, life.Exponential, life.Uniform, life.Rayleigh, life.Normal, life.Lognormal)
_PARAMETERS = {law.name: [field.name for field in fields(law)] for law in _LAWS}


def survival_chart(fit: LifeFit, recorded: SurvivalCurve, unit: Unit) -> Chart:
    """With late entry, both curves are for parts that reached the earliest age at entry."""
    ages = np.linspace(fit.sample.starts.min(), fit.sample.longest, 300)
    steps, fitted = recorded.at(ages), fit.law.survival(ages)
    x, limits = ages.tolist(), (steps.lower.tolist(), steps.upper.tolist())
    name = str(LAW_NAMES[fit.law.name])
    traces = [
        *style.band(style.limits_name(fit.confidence), x, *limits, "hv"),
        style.line(_("Recorded"), x, steps.survival.tolist(), shape="hv"),
        style.line(name, x, (fitted / fitted[0]).tolist(), style.RED, dash="dash"),
    ]
    across = style.axis(unit.titled(_("Age")), hoverformat=".3~r")
    return Chart(
        "survival",
        _("Chance of no failure"),
        _("A law that fits stays inside the shaded band."),
        style.figure(traces, across, style.probability_axis()),
    )


def conclusion(fit: LifeFit, age: Estimate, reliability: float, unit: Unit) -> str:
    if age.value <= 0:
        return _(
            "Choose another law: by this one, fewer than %s of the parts work even when new."
        ) % as_given(reliability)
    template = (
        _(
            "%(share)s of the parts reach an age of %(value)s (%(level)s "
            "limits: %(lower)s to %(upper)s)."
        )
        if np.isfinite(age.upper)
        else _(
            "%(share)s of the parts reach an age of %(value)s (%(level)s limits: "
            "from %(lower)s, with no upper one)."
        )
    )
    share, level = as_given(reliability), wording.percent(fit.confidence)
    # The normal law allows ages below 0.
    ages = {"value": unit.amount(age.value), "lower": max(age.lower, 0.0), "upper": age.upper}
    return f"{_ageing(fit)} {sentence(template, share=share, level=level, **ages)}".strip()


def no_fit(law: str, reason: str, rate: Estimate | None, unit: Unit) -> str:
    said = _("%(law)s law: %(reason)s.") % {"law": LAW_NAMES[law], "reason": reason}
    limit = _("The failure rate may be as high as %(upper)s per %(unit)s.")
    return f"{said} {sentence(limit, upper=rate.upper, unit=unit.one)}" if rate else said


def cautions(
    ranking: Ranking, fit: LifeFit | None, age: Estimate | None, median: float | None, unit: Unit
) -> list[str]:
    notes = []
    if fit and fit.sample.failures < _FEW_FAILURES:
        notes.append(_("With under five failures, take the fit and its limits as rough."))
    if fit and age and age.value > fit.sample.longest:
        notes.append(_("No part was watched to that age, so it rests on the law alone."))
    if fit and age and (first := fit.sample.starts.min()) > 0:
        template = _(
            "No part was watched before an age of %s, so earlier failures rest on the law."
        )
        notes.append(template % unit.amount(first))
    if fit and fit.aic - ranking.fits[0].aic > _CLEARLY_BETTER:
        notes.append(_("Another law fits better: %s.") % LAW_NAMES[ranking.fits[0].law.name])
    if median is None:
        notes.append(
            _("The median life, by which half have failed, was not reached in these rows.")
        )
    return notes


def _ageing(fit: LifeFit) -> str:
    shape = fit.parameters.get("shape")
    if shape is None:
        return ""
    if fit.sample.failures < _FEW_FAILURES:
        return _("There are too few failures to say whether the part wears out.")
    if shape.lower > 1:
        return _("The part wears out.")
    if shape.upper < 1:
        return _("New parts fail more often than old ones.")
    return _("These rows do not show whether the part wears out.")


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
    notes = cautions(ranking, fit, age, recorded.median, unit)
    if failed is None:
        notes.append(_("With no failed column, every row counts as a failure."))
    if fit is None or age is None:
        return Answer(outputs, no_fit(law, ranking.refused[law], rate, unit), notes)
    concluded = conclusion(fit, age, reliability, unit)
    return Answer(outputs, concluded, notes, lambda: [survival_chart(fit, recorded, unit)])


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
