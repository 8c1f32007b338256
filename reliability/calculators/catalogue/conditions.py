from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import Answer, Calculator
from reliability.calculators.inputs import NOT_NEGATIVE, Choice, Range, Value
from reliability.calculators.showing import bars, sentence
from reliability.charts.style import Chart
from reliability.stats.conditions import adjusted_rate


def _answer(base_rate: float, **given: Any) -> Answer:
    outputs = asdict(adjusted_rate(base_rate, **given))

    def charts() -> list[Chart]:
        names, factors = [str(label) for label in _FACTORS.values()], map(outputs.get, _FACTORS)
        title, caption = _("What raises the rate"), _("The factors multiply. 1 changes nothing.")
        return [bars(title, caption, _("Factor"), names, {_("Factor"): factors})]

    template = _(
        "In these conditions, expect one failure in %(hours)s hours: "
        "%(ratio)s times the handbook rate."
    )
    conclusion = sentence(template, hours=1 / outputs["rate"], ratio=outputs["rate"] / base_rate)
    return Answer(
        outputs, conclusion, [_("This is a handbook estimate, not a measured rate.")], charts
    )


_FACTORS = {
    "k_mechanical": gettext_lazy("Vibration and shock"),
    "k_humidity": gettext_lazy("Humidity"),
    "k_altitude": gettext_lazy("Altitude"),
    "k_load": gettext_lazy("Heat and load"),
    "k_cycling": gettext_lazy("Load cycling"),
    "k_ageing": gettext_lazy("Ageing"),
}
_SETTINGS = {
    "indoors": gettext_lazy("Indoors"),
    "outdoors": gettext_lazy("Outdoors"),
    "water": gettext_lazy("On water"),
    "road": gettext_lazy("On the road"),
    "rail": gettext_lazy("On rails"),
    "air": gettext_lazy("In the air"),
}
_CELSIUS, _OWN = Range(-273, 1000), gettext_lazy("Optional. It replaces the built-in one.")
CALCULATOR = Calculator(
    title=gettext_lazy("Operating conditions"),
    question=gettext_lazy("What does a handbook failure rate become in real service?"),
    inputs=[
        Value("base_rate", gettext_lazy("Handbook rate, per hour")),
        Choice("setting", gettext_lazy("Setting"), options=_SETTINGS, default="indoors"),
        Value("humidity", gettext_lazy("Humidity, %"), kind=Range(0, 100), optional=True),
        Value("air_temperature", gettext_lazy("Air temperature, °C"), kind=_CELSIUS, optional=True),
        Value(
            "winding_temperature",
            gettext_lazy("Winding temperature, °C"),
            kind=_CELSIUS,
            optional=True,
        ),
        Value(
            "load",
            gettext_lazy("Load"),
            gettext_lazy("1 is the rated load."),
            kind=NOT_NEGATIVE,
            optional=True,
        ),
        Value("cycles_per_hour", gettext_lazy("Load cycles an hour"), kind=NOT_NEGATIVE, default=0),
        Value(
            "cycle_hours", gettext_lazy("Wear of one cycle, hours"), kind=NOT_NEGATIVE, default=0
        ),
        Value("age_hours", gettext_lazy("Age, hours"), kind=NOT_NEGATIVE, default=0),
        Value(
            "ageing_shape",
            gettext_lazy("Ageing exponent"),
            gettext_lazy("The higher, the more age counts."),
            default=1,
        ),
        Value("altitude_km", gettext_lazy("Altitude, km"), kind=Range(-10, 100), default=0),
        Value("k_humidity", gettext_lazy("Your own humidity factor"), _OWN, optional=True),
        Value("k_altitude", gettext_lazy("Your own altitude factor"), _OWN, optional=True),
        Value("k_load", gettext_lazy("Your own load factor"), _OWN, optional=True),
    ],
    outputs={**_FACTORS, "rate": gettext_lazy("Rate, per hour")},
    example={
        "base_rate": 2e-05,
        "setting": "road",
        "humidity": 95,
        "air_temperature": 22,
        "winding_temperature": 50,
        "load": 0.7,
        "altitude_km": 1.5,
    },
    story=gettext_lazy("A trolleybus motor runs warm in a damp mountain town."),
    method=gettext_lazy(
        "The handbook rate times the factors of Gubarevych et al. 2025, tables 1 to 4. A condition "
        "that is left empty has a factor of 1."
    ),
    function=_answer,
)
