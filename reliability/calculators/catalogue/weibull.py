import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import PROBABILITY, Range, Value
from reliability.calculators.showing import as_given, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats.life import Weibull, life_table


def _answer(shape: float, scale: float, reliability: float, time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    law = Weibull(shape, scale)
    life = law.life(reliability)
    table = [{"reliability": share, "life": age} for share, age in life_table(law).items()]

    def charts() -> list[Chart]:
        ages = np.linspace(0, max(law.life(0.01), life), 120)
        axes, lines = (
            (unit.titled(_("Age")), style.probability_axis()),
            {_("Weibull"): law.survival(ages)},
        )
        caption = _("The share of the parts that reach each age.")
        return [curves(_("Chance of no failure"), caption, axes, ages, lines, (life, reliability))]

    template = _("%(share)s of the parts last at least %(life)s.")
    conclusion = sentence(template, share=as_given(reliability), life=unit.amount(life))
    return Answer({"life": life, "mean": law.mean, "life_table": table}, conclusion, charts=charts)


SHAPE = Value(
    "shape",
    gettext_lazy("Weibull shape"),
    gettext_lazy("Above 1, parts wear out. “Fit a law of life” finds it, and the scale."),
    kind=Range(0.05, 1000),
)
SCALE = Value("scale", gettext_lazy("Weibull scale"), gettext_lazy("The age by which 63% fail."))
CALCULATOR = Calculator(
    title=gettext_lazy("Weibull life"),
    question=gettext_lazy("What age does a given share of the parts reach?"),
    inputs=[
        TIME_UNIT,
        SHAPE,
        SCALE,
        Value(
            "reliability",
            gettext_lazy("Share that must last"),
            gettext_lazy("0.9 means 90%."),
            kind=PROBABILITY,
            default=0.9,
        ),
    ],
    outputs={
        "life": gettext_lazy("Life"),
        "mean": gettext_lazy("Mean life"),
        "life_table": gettext_lazy("Life table"),
        "reliability": gettext_lazy("Share that lasts"),
    },
    example={"shape": 1.245935, "scale": 613.41846, "reliability": 0.9, "time_unit": "days"},
    story=gettext_lazy("The law fitted in a study of class 671 electric trains."),
    method=gettext_lazy("The life at the reliability R is scale × (−ln R)^(1/shape)."),
    function=_answer,
)
