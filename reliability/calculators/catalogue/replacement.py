from dataclasses import asdict

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.catalogue.weibull import SCALE, SHAPE
from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import Value
from reliability.calculators.showing import chance, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats.life import Weibull, best_replacement, replacement_cost


def _answer(
    shape: float, scale: float, planned_cost: float, failure_cost: float, time_unit: str
) -> Answer:
    unit = unit_named(time_unit)
    law = Weibull(shape, scale)
    best = best_replacement(law, planned_cost, failure_cost)

    def charts() -> list[Chart]:
        ages = np.linspace(0.2, 4, 120) * (best.age or scale)
        costs = np.append(replacement_cost(law, ages, planned_cost, failure_cost), best.cost)
        shares = costs / best.run_to_failure_cost
        lines = {_("Replace at this age"): shares[:-1], _("Run to failure"): [1] * len(ages)}
        axes = (
            unit.titled(_("Age at replacement")),
            style.axis(_("Cost"), tickformat=".0%", hoverformat=".1%"),
        )
        caption = _("Planned jobs and failures together. Running to failure is 100%.")
        mark = (best.age, shares[-1]) if best.age else None
        return [curves(_("Cost at each age"), caption, axes, ages, lines, mark)]

    if best.age:
        template = _(
            "Replace at an age of %(age)s: that costs %(saving)s less than running to failure."
        )
        conclusion = sentence(template, age=unit.amount(best.age), saving=chance(best.saving))
    elif shape <= 1:
        conclusion = _("Run to failure: an old part is no likelier to fail than a new one.")
    elif planned_cost >= failure_cost:
        conclusion = _("Run to failure: a planned job costs at least as much as a failure.")
    else:
        conclusion = _("Run to failure: replacing sooner saves next to nothing.")
    return Answer(asdict(best), conclusion, charts=charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Replacement age"),
    question=gettext_lazy("At what age should a part be replaced, if at all?"),
    inputs=[
        TIME_UNIT,
        SHAPE,
        SCALE,
        Value(
            "planned_cost",
            gettext_lazy("Cost of a planned job"),
            gettext_lazy("In money or hours."),
        ),
        Value(
            "failure_cost",
            gettext_lazy("Cost of a failure"),
            gettext_lazy("With the replacement, in the same unit."),
        ),
    ],
    outputs={
        "age": gettext_lazy("Best age"),
        "cost": gettext_lazy("Cost per unit of age"),
        "run_to_failure_cost": gettext_lazy("The same when run to failure"),
    },
    example={
        "shape": 2.5,
        "scale": 100_000,
        "planned_cost": 1,
        "failure_cost": 5,
        "time_unit": "km",
    },
    story=gettext_lazy("A bearing wears out, and a failure costs as much as five planned jobs."),
    method=gettext_lazy(
        "The best age has the lowest expected cost of one part, divided by "
        "the expected time that it serves."
    ),
    function=_answer,
)
