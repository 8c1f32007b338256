from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.calculators.definition import CONFIDENCE, Answer, Calculator
from reliability.calculators.inputs import COUNT, Value
from reliability.calculators.showing import sentence
from reliability.stats.rates import poisson_rate


def _answer(events: int, exposure: float, confidence: float) -> Answer:
    rate = poisson_rate(events, exposure, confidence)
    outputs = {
        "rate": rate.value,
        "lower": rate.lower,
        "upper": rate.upper,
        "mtbf": 1 / rate.value if events else None,
        "mtbf_lower": 1 / rate.upper,
        "mtbf_upper": 1 / rate.lower if events else None,
    }
    template = (
        _(
            "The rate is %(rate)s per unit of exposure, with %(level)s "
            "limits of %(lower)s to %(upper)s."
        )
        if events
        else _("With no events, the rate may still be as high as %(upper)s per unit of exposure.")
    )
    cautious = _("To be cautious, plan on one event in every %(mtbf_lower)s units of exposure.")
    return Answer(
        outputs,
        sentence(template, level=wording.percent(confidence), **outputs),
        [sentence(cautious, **outputs)],
    )


CALCULATOR = Calculator(
    title=gettext_lazy("Failure rate"),
    question=gettext_lazy("How often does it fail, and how sure is that?"),
    inputs=[
        Value("events", gettext_lazy("Events"), gettext_lazy("How many were counted."), kind=COUNT),
        Value(
            "exposure",
            gettext_lazy("Exposure"),
            gettext_lazy("In any unit, such as vehicle-days or km."),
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
    example={"events": 12, "exposure": 120},
    story=gettext_lazy("12 door failures in 120 vehicle-months."),
    method=gettext_lazy(
        "Events over exposure, with exact two-sided Poisson limits. They assume equal vehicles and "
        "steady conditions."
    ),
    function=_answer,
)
