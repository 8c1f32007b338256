from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.calculators.definition import CONFIDENCE, Answer, Calculator
from reliability.calculators.inputs import COUNT, Value
from reliability.calculators.showing import sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.stats.rates import poisson_rate


def _answer(events: int, exposure: float, confidence: float, time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    rate = poisson_rate(events, exposure, confidence)
    outputs = {
        "rate": rate.value,
        "lower": rate.lower,
        "upper": rate.upper,
        "mtbf": 1 / rate.value if events else None,
        "mtbf_lower": 1 / rate.upper,
        "mtbf_upper": 1 / rate.lower if events else None,
    }
    if not events:
        template = _("With no events so far, a vehicle may still have one in every %s.")
        note = _("The rate may be as high as %(upper)s per %(unit)s.")
        conclusion = template % unit.amount(1 / rate.upper)
        return Answer(outputs, conclusion, [sentence(note, unit=unit.one, **outputs)])
    template = _(
        "On average, a vehicle has one event in every %(gap)s "
        "(%(level)s limits: %(mtbf_lower)s to %(mtbf_upper)s)."
    )
    note = _("The rate is %(rate)s per %(unit)s (%(level)s limits: %(lower)s to %(upper)s).")
    gap, level = unit.amount(1 / rate.value), wording.percent(confidence)
    return Answer(
        outputs,
        sentence(template, gap=gap, level=level, **outputs),
        [sentence(note, unit=unit.one, level=level, **outputs)],
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Failure rate"),
    question=gettext_lazy("How often does it fail, and how sure is that?"),
    inputs=[
        TIME_UNIT,
        Value("events", gettext_lazy("Events"), gettext_lazy("How many were counted."), kind=COUNT),
        Value(
            "exposure",
            gettext_lazy("Time in service"),
            gettext_lazy("Added up: 10 vehicles for 12 months is 120."),
        ),
        CONFIDENCE,
    ],
    outputs={
        "rate": gettext_lazy("Rate"),
        "lower": gettext_lazy("Rate, lower limit"),
        "upper": gettext_lazy("Rate, upper limit"),
        "mtbf": gettext_lazy("Mean time between failures (MTBF)"),
        "mtbf_lower": gettext_lazy("MTBF, lower limit"),
        "mtbf_upper": gettext_lazy("MTBF, upper limit"),
    },
    example={"events": 12, "exposure": 120, "time_unit": "months"},
    story=gettext_lazy("Ten vehicles had 12 door failures in 12 months."),
    method=gettext_lazy(
        "Events over time in service, with exact two-sided Poisson limits. They assume equal "
        "vehicles and steady conditions."
    ),
    function=_answer,
)
