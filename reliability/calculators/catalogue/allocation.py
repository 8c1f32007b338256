from dataclasses import asdict

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import PROBABILITY, Value
from reliability.calculators.lists import Column
from reliability.calculators.showing import bars, sentence
from reliability.charts.style import Chart
from reliability.stats.allocation import allocate


def _answer(reliability: float, time: float, rates: list[float]) -> Answer:
    shares = allocate(reliability, time, rates)

    def charts() -> list[Chart]:
        parts = [_("Part %s") % (place + 1) for place in range(len(rates))]
        series = {
            _("Now"): rates,
            _("Proportional share"): shares.proportional_rates,
            _("Equal share"): [shares.equal_rate] * len(rates),
        }
        caption = _("A part whose rate is now above its share must improve.")
        return [
            bars(_("Each part's rate and its share"), caption, _("Failure rate"), parts, series)
        ]

    template = (
        _(
            "The target is missed: the rates add up to %(total)s, and it "
            "allows %(allowed)s per unit of time."
        )
        if sum(rates) > shares.system_rate
        else _(
            "The target is met: the rates add up to %(total)s, and it "
            "allows %(allowed)s per unit of time."
        )
    )
    conclusion = sentence(template, total=sum(rates), allowed=shares.system_rate)
    return Answer(asdict(shares), conclusion, charts=charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Sharing out a target"),
    question=gettext_lazy("How reliable must each part be for the vehicle to meet its target?"),
    inputs=[
        Value(
            "reliability",
            gettext_lazy("Target reliability"),
            gettext_lazy("0.95 means 95%."),
            kind=PROBABILITY,
        ),
        Value("time", gettext_lazy("Over a time of"), gettext_lazy("In any unit.")),
        Column(
            "rates",
            gettext_lazy("Failure rates now"),
            gettext_lazy("One for each part, per unit of that time, with commas between."),
        ),
    ],
    outputs={
        "system_rate": gettext_lazy("Rate allowed for the whole"),
        "equal_reliability": gettext_lazy("Reliability of each, in equal shares"),
        "equal_rate": gettext_lazy("Rate of each, in equal shares"),
        "proportional_rates": gettext_lazy("Rates in proportional shares"),
    },
    example={"reliability": 0.95, "time": 1, "rates": [0.008, 0.013, 0.029, 0.024]},
    story=gettext_lazy(
        "A vehicle with four parts in series should get through 95% of its days without a failure."
    ),
    method=gettext_lazy(
        "Parts in series meet the target P over the time t when their rates add up "
        "to at most −ln P/t (Rylov et al. 2017)."
    ),
    function=_answer,
)
