from dataclasses import astuple
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.calculators.definition import CONFIDENCE, Answer, Calculator
from reliability.calculators.inputs import COUNT, POSITIVE, Value, YesOrNo
from reliability.calculators.lists import Column, Levels
from reliability.calculators.showing import bars, sentence
from reliability.charts.style import Chart
from reliability.stats.factorial import Factorial, factorial


def _answer(confidence: float, **given: Any) -> Answer:
    fit = factorial(confidence=confidence, **given)
    names = ["×".join(chr(ord("A") + factor) for factor in term) or "mean" for term in fit.terms]
    limits = fit.limits or [None] * len(names)
    terms = [
        {"term": name, "value": value, "lower": ends and ends.lower, "upper": ends and ends.upper}
        for name, value, ends in zip(names, fit.coefficients, limits, strict=True)
    ]

    def charts() -> list[Chart]:
        runs = [str(run + 1) for run in range(len(fit.rates))]
        series = {_("Recorded"): fit.rates, _("Fitted"): fit.fitted}
        caption = _("The closer each pair, the more the factors explain.")
        unit = _("Failures per unit of time")
        return [bars(_("Failure rate in each run"), caption, unit, runs, series, _("Run"))]

    outputs = {
        "coefficients": fit.coefficients,
        "f": fit.f_statistic,
        "p": fit.p_value,
        "terms": terms,
    }
    return Answer(outputs, _conclusion(fit, names, confidence), charts=charts)


def _conclusion(fit: Factorial, names: list[str], confidence: float) -> str:
    if fit.p_value is None or fit.limits is None:
        return _("The runs leave no scatter to judge the effects by. Add more runs.")
    if fit.p_value >= 1 - confidence:
        return _("These runs do not show that any factor changes the failure rate.")
    largest = 1 + int(np.argmax(np.abs(fit.coefficients[1:])))
    effect = fit.limits[largest]
    if effect.lower <= 0 <= effect.upper:
        return _("The factors matter, but these runs do not show which matters most.")
    template = (
        _(
            "In these runs %(name)s matters most: at +1 the rate is %(change)s higher than at -1 "
            "(%(level)s limits: %(lower)s to %(upper)s)."
        )
        if effect.value > 0
        else _(
            "In these runs %(name)s matters most: at +1 the rate is %(change)s lower than at -1 "
            "(%(level)s limits: %(lower)s to %(upper)s)."
        )
    )
    lower, change, upper = sorted(2 * abs(each) for each in astuple(effect))
    level = wording.percent(confidence)
    return sentence(
        template, name=names[largest], change=change, level=level, lower=lower, upper=upper
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Factorial trial"),
    question=gettext_lazy("Which of several changes, tried together, affect the failure rate?"),
    inputs=[
        Levels(
            "levels",
            gettext_lazy("Levels"),
            gettext_lazy(
                "A line for each run, such as a group of vehicles. For each factor A, B, C and so "
                "on, put 1 if the run had it and -1 if not."
            ),
            most_rows=1000,
            most_columns=15,
        ),
        Column(
            "failures",
            gettext_lazy("Failures"),
            gettext_lazy("In each run, with commas between."),
            kind=COUNT,
        ),
        Column(
            "exposure",
            gettext_lazy("Time in service"),
            gettext_lazy("Of each run, in any unit."),
            kind=POSITIVE,
        ),
        Value(
            "interactions",
            gettext_lazy("Also fit each pair of factors"),
            kind=YesOrNo(),
            default=False,
        ),
        CONFIDENCE,
    ],
    outputs={
        "f": gettext_lazy("Fisher's F"),
        "p": gettext_lazy("Chance of such an F if nothing matters (p)"),
        "terms": gettext_lazy("Coefficients with their limits"),
        "term": gettext_lazy("Term"),
        "value": gettext_lazy("Coefficient"),
        "lower": gettext_lazy("Lower limit"),
        "upper": gettext_lazy("Upper limit"),
    },
    example={
        "levels": [[a, b, c] for a in (-1, 1) for b in (-1, 1) for c in (-1, 1)],
        "failures": [5, 11, 7, 3, 1, 9, 1, 3],
        "exposure": [232, 402, 133, 121, 132, 374, 196, 98],
    },
    story=gettext_lazy("Eight groups of vehicles cover every combination of three factors."),
    method=gettext_lazy(
        "Each run's rate is regressed on its levels, with equal weights. A coefficient is half the "
        "change in the rate from -1 to +1."
    ),
    function=_answer,
)
