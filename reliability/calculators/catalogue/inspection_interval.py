import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, Range, Value
from reliability.calculators.showing import chance, curves, sentence
from reliability.charts.style import Chart
from reliability.stats.delay_time import Costs
from reliability.stats.known_delay import KnownDelay


def _answer(
    inspection_cost: float, fault_cost: float, failure_cost: float, **given: float
) -> Answer:
    model, costs = KnownDelay(**given), Costs(inspection_cost, fault_cost, failure_cost)
    interval = model.best_interval(costs)
    cost, untended = model.cost(interval, costs), model.cost(None, costs)

    def charts() -> list[Chart]:
        times = np.linspace(0.2, 6, 150) * (interval or model.mean_delay)
        lines = {
            _("With inspections"): [model.cost(time, costs) for time in times],
            _("With none"): [untended] * len(times),
        }
        axes = (_("Time between inspections"), _("Cost per unit of time"))
        caption = _("Inspections, faults and failures together, for one vehicle. Lower is better.")
        mark = (interval, cost) if interval else None
        return [curves(_("Cost at each interval"), caption, axes, times, lines, mark)]

    outputs = {"interval": interval, "cost": cost, "cost_without_inspection": untended}
    if interval is None:
        conclusion = _("Inspecting does not pay: at every interval it costs more than it saves.")
    else:
        template = _(
            "Inspect every %(interval)s time units: that costs %(saving)s "
            "less than never inspecting."
        )
        conclusion = sentence(template, interval=interval, saving=chance(1 - cost / untended))
    return Answer(outputs, conclusion, [_("A mandatory inspection still applies.")], charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Inspection interval"),
    question=gettext_lazy("Which inspection interval costs least?"),
    inputs=[
        Value(
            "fault_rate",
            gettext_lazy("Rate of new faults"),
            gettext_lazy("Per vehicle and unit of time."),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "mean_delay",
            gettext_lazy("Time from fault to failure"),
            gettext_lazy("The mean, in the same unit."),
        ),
        Value(
            "sudden_rate",
            gettext_lazy("Rate of sudden failures"),
            gettext_lazy("No inspection prevents these."),
            kind=NOT_NEGATIVE,
            default=0,
        ),
        Value(
            "induced",
            gettext_lazy("Failures caused"),
            gettext_lazy("By each inspection."),
            kind=NOT_NEGATIVE,
            default=0,
        ),
        Value(
            "detection",
            gettext_lazy("Chance of finding a fault"),
            gettext_lazy("1 means always."),
            kind=Range(0.01, 1),
            default=1,
        ),
        Value(
            "inspection_cost",
            gettext_lazy("Cost of an inspection"),
            gettext_lazy("In money or hours."),
        ),
        Value(
            "fault_cost",
            gettext_lazy("Cost of a fault"),
            gettext_lazy("In the same unit."),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "failure_cost",
            gettext_lazy("Cost of a failure"),
            gettext_lazy("In the same unit."),
            kind=NOT_NEGATIVE,
        ),
    ],
    outputs={
        "interval": gettext_lazy("Best interval"),
        "cost": gettext_lazy("Cost per unit of time"),
        "cost_without_inspection": gettext_lazy("The same with no inspections"),
    },
    example={
        "fault_rate": 0.02,
        "mean_delay": 12,
        "sudden_rate": 0.004,
        "inspection_cost": 0.1,
        "fault_cost": 1,
        "failure_cost": 10,
    },
    story=gettext_lazy(
        "A fault arises every 50 days and becomes a failure about 12 "
        "days later. Costs are in hours."
    ),
    method=gettext_lazy(
        "Christer's delay-time model with an exponential delay. It takes your figures as exact; "
        "the advice from a depot's records also allows for their uncertainty."
    ),
    function=_answer,
)
