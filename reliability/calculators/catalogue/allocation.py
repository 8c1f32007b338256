from dataclasses import asdict

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import PROBABILITY, Value
from reliability.calculators.lists import Column
from reliability.calculators.showing import bars, chance, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts.style import Chart
from reliability.stats.allocation import allocate


def _answer(reliability: float, time: float, rates: list[float], time_unit: str) -> Answer:
    unit = unit_named(time_unit)
    shares = allocate(reliability, time, rates)

    def charts() -> list[Chart]:
        parts = [_("Part %s") % (place + 1) for place in range(len(rates))]
        series = {
            _("Now"): rates,
            _("Proportional share"): shares.proportional_rates,
            _("Equal share"): [shares.equal_rate] * len(rates),
        }
        title = _("Each part's rate and its share")
        caption = _("Two ways to share out the rate that the target allows. Either one meets it.")
        return [bars(title, caption, _("Failures per %s") % unit.one, parts, series)]

    now, allowed = sum(rates), shares.system_rate
    conclusion = (
        _("To meet the target, cut each part's failure rate by %s.") % chance(1 - allowed / now)
        if now > allowed
        else _("The target is met with the rates as they are.")
    )
    template = _("The rates add up to %(now)s per %(unit)s, and the target allows %(allowed)s.")
    note = sentence(template, now=now, allowed=allowed, unit=unit.one)
    return Answer(asdict(shares), conclusion, [note], charts)


CALCULATOR = Calculator(
    title=gettext_lazy("Sharing out a target"),
    question=gettext_lazy("How reliable must each part be for the vehicle to meet its target?"),
    inputs=[
        TIME_UNIT,
        Value(
            "reliability",
            gettext_lazy("Target reliability"),
            gettext_lazy("0.95 means 95%."),
            kind=PROBABILITY,
        ),
        Value("time", gettext_lazy("Over a time of")),
        Column(
            "rates",
            gettext_lazy("Failure rates now"),
            gettext_lazy("One for each part, per unit of time, with commas between."),
        ),
    ],
    outputs={
        "system_rate": gettext_lazy("Rate allowed for the whole"),
        "equal_reliability": gettext_lazy("Reliability of each, in equal shares"),
        "equal_rate": gettext_lazy("Rate of each, in equal shares"),
        "proportional_rates": gettext_lazy("Rates in proportional shares"),
    },
    example={
        "reliability": 0.95,
        "time": 1,
        "rates": [0.008, 0.013, 0.029, 0.024],
        "time_unit": "days",
    },
    story=gettext_lazy(
        "A vehicle with four parts in series should get through 95% of its days without a failure."
    ),
    method=gettext_lazy(
        "Parts in series meet the target P over the time t when their rates add up "
        "to at most −ln P/t (Rylov et al. 2017)."
    ),
    function=_answer,
)
