"""The calculator that fits laws of life to ages at failure."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.calculators import lists
from reliability.calculators.definition import CONFIDENCE, Answer, Calculator, RefusalError
from reliability.calculators.inputs import PROBABILITY, Choice, Range, Value
from reliability.calculators.lists import Column
from reliability.calculators.showing import as_given, sentence
from reliability.calculators.time_units import TIME_UNIT, Unit, unit_named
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


def _answer(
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
    notes = _cautions(ranking, fit, age, recorded.median, unit)
    if failed is None:
        notes.append(_("With no failed column, every row counts as a failure."))
    if fit is None or age is None:
        return Answer(outputs, _no_fit(law, ranking.refused[law], rate, unit), notes)
    concluded = _conclusion(fit, age, reliability, unit)
    return Answer(outputs, concluded, notes, lambda: [_survival_chart(fit, recorded, unit)])


def _survival_chart(fit: LifeFit, recorded: SurvivalCurve, unit: Unit) -> Chart:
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


def _conclusion(fit: LifeFit, age: Estimate, reliability: float, unit: Unit) -> str:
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


def _no_fit(law: str, reason: str, rate: Estimate | None, unit: Unit) -> str:
    said = _("%(law)s law: %(reason)s.") % {"law": LAW_NAMES[law], "reason": reason}
    limit = _("The failure rate may be as high as %(upper)s per %(unit)s.")
    return f"{said} {sentence(limit, upper=rate.upper, unit=unit.one)}" if rate else said


def _cautions(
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


CALCULATOR = Calculator(
    title=gettext_lazy("Fit a law of life"),
    question=gettext_lazy("Does this part wear out, and how long does it last?"),
    inputs=[
        TIME_UNIT,
        lists.AGES,
        lists.failed_column(optional=True),
        Column(
            "entry",
            gettext_lazy("Ages at entry"),
            gettext_lazy("The age from which it was watched (optional)."),
            most=lists.MOST_ROWS,
            headers=("entry", "start"),
            optional=True,
        ),
        Column(
            "counts",
            gettext_lazy("Counts"),
            gettext_lazy("How many parts the row stands for (optional)."),
            kind=Range(1, 1e6, whole=True),
            most=lists.MOST_ROWS,
            headers=("count", "quantity", "qty"),
            optional=True,
        ),
        Choice(
            "law",
            gettext_lazy("Law"),
            gettext_lazy("If unsure, keep Weibull."),
            options=LAW_NAMES,
            default="weibull",
        ),
        Value(
            "reliability",
            gettext_lazy("Share that must last"),
            gettext_lazy("0.9 means 90%, the B10 life."),
            kind=PROBABILITY,
            default=0.9,
        ),
        CONFIDENCE,
    ],
    outputs={
        **LAW_NAMES,
        "law": gettext_lazy("Law"),
        "shape": gettext_lazy("Shape"),
        "scale": gettext_lazy("Scale"),
        "mean": gettext_lazy("Mean"),
        "sd": gettext_lazy("Standard deviation"),
        "median": gettext_lazy("Median"),
        "sigma": gettext_lazy("Deviation of the logarithm"),
        "limits": gettext_lazy("Their limits"),
        "life": gettext_lazy("Age that this share reaches"),
        "life_limits": gettext_lazy("Its limits"),
        "log_likelihood": gettext_lazy("Log-likelihood"),
        "failures": gettext_lazy("Failures"),
        "runs": gettext_lazy("Parts"),
        "rate": gettext_lazy("Mean failure rate"),
        "rate_limits": gettext_lazy("Its limits"),
        "observed_median": gettext_lazy("Age by which half had failed"),
        "rank_regression": gettext_lazy("Weibull by rank regression"),
        "r_squared": gettext_lazy("R²"),
        "ranking": gettext_lazy("The laws, best first"),
        "aic": gettext_lazy("AIC (lower is better)"),
    },
    example={
        "times": [131, 258, 277, 290, 320, 345, 364, 400, 412, 455, 470, 500, 500, 500],
        "failed": [1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 1, 0, 0, 0],
        "time_unit": "days",
    },
    story=gettext_lazy("The ages of 14 made-up contactors, of which five still work."),
    method=gettext_lazy(
        "Maximum likelihood, with censoring and late entry. Without a failed column every row is a "
        "failure. A failure at the moment of entry counts, and one at age 0 is placed at half of "
        "the shortest age above 0. Laws within 2 of each other in AIC fit about equally well."
    ),
    function=_answer,
)
