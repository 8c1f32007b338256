from itertools import accumulate

from django.utils.translation import gettext_lazy

from reliability.calculators import columns, repair_answer
from reliability.calculators.definition import CONFIDENCE, Calculator
from reliability.calculators.inputs import Name
from reliability.calculators.lists import Column
from reliability.calculators.time_units import TIME_UNIT

_GAPS = {
    "Bus 1": (410, 330, 190, 150, 90, 30),
    "Bus 2": (520, 260, 210, 110, 80, 20),
    "Bus 3": (350, 390, 170, 160, 130),
    "Bus 4": (600, 220, 240, 100, 40),
    "Bus 5": (470, 180, 280, 120, 70, 60, 20),
    "Bus 6": (700, 310, 140, 50),
}
CALCULATOR = Calculator(
    title=gettext_lazy("Repeated failures"),
    question=gettext_lazy("Do failures come faster with age, and how much does a repair restore?"),
    inputs=[
        TIME_UNIT,
        Column(
            "units",
            gettext_lazy("Units"),
            gettext_lazy("The vehicle or part, by any name."),
            kind=Name(),
            most=columns.MOST_ROWS,
            headers=("unit", "vehicle", "system", "bus", "id"),
        ),
        columns.AGES,
        columns.failed(),
        CONFIDENCE,
    ],
    outputs={
        "mcf": gettext_lazy("Mean failures per unit, by age"),
        "time": gettext_lazy("Age"),
        "value": gettext_lazy("Failures per unit"),
        "lower": gettext_lazy("Lower limit"),
        "upper": gettext_lazy("Upper limit"),
        "standard_error": gettext_lazy("Standard error"),
        "power_law": gettext_lazy("Power law"),
        "laplace": gettext_lazy("Laplace's statistic"),
        "robust_laplace": gettext_lazy("The same, allowing for bunches"),
        "kijima_1": gettext_lazy("Kijima I"),
        "kijima_2": gettext_lazy("Kijima II"),
        "shape": gettext_lazy("shape"),
        "scale": gettext_lazy("scale"),
        "recovery_factor": gettext_lazy("recovery factor"),
        "shape_limits": gettext_lazy("limits"),
        "recovery_factor_limits": gettext_lazy("limits"),
    },
    example={
        "units": [bus for bus, gaps in _GAPS.items() for _gap in gaps],
        "times": [age for gaps in _GAPS.values() for age in accumulate(gaps)],
        "failed": [int(age < sum(gaps)) for gaps in _GAPS.values() for age in accumulate(gaps)],
        "time_unit": "days",
    },
    story=gettext_lazy(
        "The ages at which six made-up buses had a compressor repaired, up to day 1,200."
    ),
    method=gettext_lazy(
        "A row without a failure ends a unit's observation; lacking one, its last failure does. "
        "The mean cumulative function has Lawless–Nadeau limits. The recovery factor is the share "
        "of age that a repair removes: of the age since the last repair in Kijima I, and of all "
        "the age in Kijima II."
    ),
    function=repair_answer.answer,
)
