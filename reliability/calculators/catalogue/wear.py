from dataclasses import asdict
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, SHARE, Range, Value
from reliability.calculators.lists import Column
from reliability.calculators.showing import chance, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats.wear import wear


def _answer(time: float, time_unit: str, **given: Any) -> Answer:
    unit = unit_named(time_unit)
    left = wear(time=time, **given)

    def charts() -> list[Chart]:
        pace = float(np.dot(given["steps"], given["rates"]))
        times = np.linspace(0, max(time, 2 * given["resource"] / pace if pace else 1), 50)
        points = [asdict(wear(time=each, **given)) for each in times]
        lines = {str(label): [point[name] for point in points] for name, label in _OUTPUTS.items()}
        axes = (unit.titled(_("Time")), style.probability_axis())
        caption = _("Assuming even wear overstates the early reliability.")
        return [
            curves(_("Chance of no failure"), caption, axes, times, lines, (time, left.reliability))
        ]

    template = _("The chance of no failure in %(time)s is %(share)s.")
    note = _("From wear alone it is %(uneven)s, where even wear would give %(uniform)s.")
    return Answer(
        asdict(left),
        sentence(template, time=unit.amount(time), share=chance(left.reliability)),
        [sentence(note, uneven=chance(left.uneven), uniform=chance(left.uniform))],
        charts,
    )


_OUTPUTS = {
    "reliability": gettext_lazy("With all causes"),
    "uneven": gettext_lazy("Uneven wear alone"),
    "uniform": gettext_lazy("Even wear alone"),
}
CALCULATOR = Calculator(
    title=gettext_lazy("Uneven wear"),
    question=gettext_lazy("How long does a part last when shocks of several sizes wear it?"),
    inputs=[
        TIME_UNIT,
        Value(
            "resource",
            gettext_lazy("Wear that it can take"),
            gettext_lazy("In steps, until it fails."),
            kind=Range(1, 1000, whole=True),
        ),
        Value("time", gettext_lazy("Time"), kind=NOT_NEGATIVE),
        Column(
            "steps",
            gettext_lazy("Sizes of shock"),
            gettext_lazy("In steps, with commas between."),
            kind=Range(1, 1e6, whole=True),
            most=20,
        ),
        Column(
            "rates",
            gettext_lazy("Rates of shock"),
            gettext_lazy("One for each size, per unit of time."),
            most=20,
        ),
        Value(
            "initial",
            gettext_lazy("Chance of starting sound"),
            gettext_lazy("1 means always."),
            kind=SHARE,
            default=1,
        ),
        Value(
            "sudden_rate",
            gettext_lazy("Rate of sudden failures"),
            gettext_lazy("Per unit of time."),
            kind=NOT_NEGATIVE,
            default=0,
        ),
    ],
    outputs=_OUTPUTS,
    example={
        "resource": 20,
        "steps": [1, 2, 5],
        "rates": [2, 0.5, 0.2],
        "time": 3,
        "initial": 0.997,
        "sudden_rate": 0.02,
        "time_unit": "years",
    },
    story=gettext_lazy(
        "A part can take 20 steps of wear, and meets shocks of three sizes for 3 years."
    ),
    method=gettext_lazy(
        "The chance that Poisson shocks use less than the whole resource, times the chances of "
        "starting sound and of no sudden failure (Mukhamedova and Yakubov 2019)."
    ),
    function=_answer,
)
