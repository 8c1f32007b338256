import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, Value
from reliability.calculators.showing import chance, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.laws import LAW_NAMES
from reliability.charts.style import Chart
from reliability.stats.life import exponential_error, laws_with_mean


def _answer(mean: float, time: float, normal_sd: float, time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    laws = laws_with_mean(mean, normal_sd)
    chances = {name: float(law.survival([time])[0]) for name, law in laws.items()}
    errors = {
        name: exponential_error(law, laws["exponential"], [time])[0]
        for name, law in laws.items()
        if name != "exponential"
    }

    def charts() -> list[Chart]:
        ages = np.linspace(0, max(2.2 * mean, time), 120)
        lines = {str(LAW_NAMES[name]): law.survival(ages) for name, law in laws.items()}
        axes = (unit.titled(_("Age")), style.probability_axis())
        caption = _("A law is a pattern of failure with age. These four have the same mean life.")
        return [curves(_("Chance of no failure"), caption, axes, ages, lines)]

    conclusion = sentence(
        _("The chance of lasting %(time)s is between %(low)s and %(high)s, depending on the law."),
        time=unit.amount(time),
        low=chance(min(chances.values())),
        high=chance(max(chances.values())),
    )
    return Answer({**chances, "exponential_error": errors}, conclusion, charts=charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Laws of life"),
    question=gettext_lazy("How much does the assumed law change the chance of no failure?"),
    inputs=[
        TIME_UNIT,
        Value("mean", gettext_lazy("Mean life")),
        Value(
            "time",
            gettext_lazy("Age to reach"),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "normal_sd",
            gettext_lazy("Standard deviation"),
            gettext_lazy("How far lives typically lie from the mean. Only the normal law uses it."),
        ),
    ],
    outputs={
        **LAW_NAMES,
        "exponential_error": gettext_lazy("Relative error of the exponential law"),
    },
    example={"mean": 60, "time": 14, "normal_sd": 20, "time_unit": "days"},
    story=gettext_lazy("A part lasts 60 days on average, and is inspected every 14."),
    method=gettext_lazy(
        "For the mean T: exponential exp(−t/T), uniform 1 − t/2T, Rayleigh exp(−π(t/T)²/4), and "
        "normal. The error is the exponential law's difference from "
        "another, as a share of that one."
    ),
    function=_answer,
)
