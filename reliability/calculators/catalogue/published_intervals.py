from dataclasses import asdict

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, Value
from reliability.calculators.showing import curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats.published import published_intervals, state_curves


def _answer(failures: float, faults: float, exposure: float, time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    outputs = asdict(published_intervals(failures, faults, exposure))
    outputs["rho"] = outputs.pop("faults_per_failure")  # The API keeps the paper's letter
    intervals = [outputs[name] for name in wording.PUBLISHED_NAMES]
    if None in intervals:
        return Answer(
            outputs, _("The formulas need both failures and faults, so they give no interval.")
        )

    def charts() -> list[Chart]:
        times = np.linspace(0, 4 * outputs["peak_time"], 100)
        states = state_curves((failures + faults) / exposure, faults / (failures + faults), times)
        lines = {_("Sound"): states.sound, _("Faulty"): states.faulty, _("Failed"): states.failed}
        axes = (unit.titled(_("Time since a repair")), style.probability_axis())
        caption = _("An inspection can help only while the equipment is faulty.")
        return [curves(_("Sound, faulty or failed"), caption, axes, times, lines)]

    template = _("The four published formulas give intervals from %(low)s to %(high)s.")
    note = _("None of them uses a cost, so none shows which interval is cheapest.")
    return Answer(
        outputs,
        sentence(template, low=min(intervals), high=unit.amount(max(intervals))),
        [note],
        charts,
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Published intervals"),
    question=gettext_lazy(
        "Which inspection intervals do four published formulas give for these counts?"
    ),
    inputs=[
        TIME_UNIT,
        Value(
            "failures", gettext_lazy("Failures"), gettext_lazy("On the line."), kind=NOT_NEGATIVE
        ),
        Value(
            "faults",
            gettext_lazy("Faults"),
            gettext_lazy("Caught in the depot."),
            kind=NOT_NEGATIVE,
        ),
        Value(
            "exposure",
            gettext_lazy("Time in service"),
            gettext_lazy("Added up over all vehicles."),
        ),
    ],
    outputs={
        **wording.PUBLISHED_NAMES,
        "peak_probability": gettext_lazy("Highest chance of being faulty"),
        "rho": gettext_lazy("Faults per failure"),
    },
    example={"failures": 178, "faults": 63, "exposure": 3100, "time_unit": "days"},
    story=gettext_lazy("100 vehicles had 178 failures and 63 faults in 31 days."),
    method=gettext_lazy("Equations 16 to 27 of Malozyomov et al. 2023."),
    function=_answer,
)
