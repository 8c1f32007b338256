import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, Range, Value
from reliability.calculators.showing import chance, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts.style import Chart
from reliability.stats.delay_time import Costs
from reliability.stats.known_delay import KnownDelay


def _answer(
    inspection_cost: float, fault_cost: float, failure_cost: float, time_unit: str, **given: float
) -> Answer:
    unit = unit_named(time_unit)
    model, costs = KnownDelay(**given), Costs(inspection_cost, fault_cost, failure_cost)
    interval = model.best_interval(costs)
    cost, untended = model.cost(interval, costs), model.cost(None, costs)

    def charts() -> list[Chart]:
        times = np.linspace(0.2, 6, 150) * (interval or model.mean_delay)
        lines = {
            _("With inspections"): [model.cost(time, costs) for time in times],
            _("With none"): [untended] * len(times),
        }
        axes = (unit.titled(_("Interval")), _("Cost per %s") % unit.one)
        caption = _("Inspections, faults and failures together, for one vehicle. Lower is better.")
        mark = (interval, cost) if interval else None
        return [curves(_("Cost at each interval"), caption, axes, times, lines, mark)]

    outputs = {"interval": interval, "cost": cost, "cost_without_inspection": untended}
    if interval is None:
        conclusion = _("Inspecting does not pay: at every interval it costs more than it saves.")
    else:
        template = _(
            "Inspect every %(interval)s: that costs %(saving)s less than never inspecting."
        )
        conclusion = sentence(
            template, interval=unit.amount(interval), saving=chance(1 - cost / untended)
        )
    return Answer(outputs, conclusion, [_("A mandatory inspection still applies.")], charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Inspection interval"),
    question=gettext_lazy("Which inspection interval costs least?"),
    inputs=[
        TIME_UNIT,
        Value(
            "fault_rate",
            gettext_lazy("Rate of new faults"),
            gettext_lazy("Per vehicle. 0.02 a day is one in 50 days."),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "mean_delay",
            gettext_lazy("Time from fault to failure"),
            gettext_lazy("On average."),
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
            gettext_lazy("0.8 means 80%."),
            kind=Range(0.01, 1, share=True),
            default=1,
        ),
        Value(
            "inspection_cost",
            gettext_lazy("Cost of an inspection"),
            gettext_lazy("All three costs in money, or all in hours of work."),
        ),
        Value(
            "fault_cost",
            gettext_lazy("Cost of a fault"),
            gettext_lazy("Mended in the depot."),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "failure_cost",
            gettext_lazy("Cost of a failure"),
            gettext_lazy("On the line."),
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
        "time_unit": "days",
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
