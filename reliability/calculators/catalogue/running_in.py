import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import Value
from reliability.calculators.showing import curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts.style import Chart
from reliability.stats.running_in import mean_ratio


def _answer(initial_ratio: float, running_in: float, interval: float, time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    ratio = mean_ratio(initial_ratio, running_in, interval)

    def charts() -> list[Chart]:
        times = np.linspace(0.005, 1, 200) * max(2 * interval, 6 * running_in)
        lines = {_("Mean rate"): [mean_ratio(initial_ratio, running_in, time) for time in times]}
        axes = (unit.titled(_("Interval")), _("Times the normal rate"))
        caption = _("Each adjustment starts the running-in again.")
        return [
            curves(_("Mean rate at each interval"), caption, axes, times, lines, (interval, ratio))
        ]

    template = _("Adjusting every %(interval)s makes the mean failure rate %(ratio)s times normal.")
    advice = _(
        "At visits this close together, under four running-in times, inspect but do not adjust."
    )
    notes = [advice] if initial_ratio > 1 and interval < 4 * running_in else []
    return Answer(
        {"mean_ratio": ratio},
        sentence(template, interval=unit.amount(interval), ratio=ratio),
        notes,
        charts,
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Running-in"),
    question=gettext_lazy("How many extra failures does frequent adjusting cause?"),
    inputs=[
        TIME_UNIT,
        Value(
            "initial_ratio",
            gettext_lazy("Rate just after the work"),
            gettext_lazy("Times the normal rate."),
        ),
        Value(
            "running_in",
            gettext_lazy("Running-in time"),
            gettext_lazy("Until the rate is normal."),
        ),
        Value("interval", gettext_lazy("Time between adjustments")),
    ],
    outputs={"mean_ratio": gettext_lazy("Mean rate, times normal")},
    example={"initial_ratio": 3, "running_in": 2, "interval": 6, "time_unit": "days"},
    story=gettext_lazy(
        "An adjustment every 6 days triples the rate, which takes 2 days to settle."
    ),
    method=gettext_lazy(
        "The rate falls in a straight line from k times normal over the time R. For an interval T "
        "of at least R, its mean is 1 + (k − 1)R/2T."
    ),
    function=_answer,
)
