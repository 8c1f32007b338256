import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability.calculators.definition import WHOLE, Answer, Calculator, RefusalError
from reliability.calculators.inputs import PROBABILITY, Choice, Range, Value
from reliability.calculators.showing import as_given, chance, curves, sentence
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.stats import group


def _answer(
    interval: float | None,
    mtbf: float | None,
    reliability: float | None,
    form: str,
    units: int,
    time_unit: str,
) -> Answer:
    unit = unit_named(time_unit)
    shown = as_given if reliability else chance
    if interval and mtbf and not reliability:
        reliability = group.group_reliability(interval, mtbf, form, units)
        template = (
            _("If each unit is restored every %(interval)s, %(share)s have had no failure since.")
            if form == "exact"
            else _("Restoring each unit every %(interval)s gives a group reliability of %(share)s.")
        )
    elif mtbf and reliability and not interval:
        interval = group.interval_for_reliability(reliability, mtbf, form, units)
        template = _(
            "For a group reliability of %(share)s, restore each unit at least every %(interval)s."
        )
    elif interval and reliability and not mtbf:
        mtbf = group.mtbf_for_reliability(reliability, interval, form, units)
        template = _("A group reliability of %(share)s needs at least %(mtbf)s between failures.")
    else:
        raise RefusalError({WHOLE: _("Give exactly two of interval, mtbf and reliability.")})

    def charts() -> list[Chart]:
        times = np.linspace(0.01, 4, 100) * interval
        lines = {
            str(label): [group.group_reliability(time, mtbf, each, units) for time in times]
            for each, label in _FORMS.items()
        }
        axes = (unit.titled(_("Interval")), style.probability_axis(_("Group reliability")))
        caption = _("A shorter interval always raises it, so it does not tell you the best one.")
        title = _("Group reliability at each interval")
        return [curves(title, caption, axes, times, lines, (interval, reliability))]

    outputs = {"interval": interval, "mtbf": mtbf, "reliability": reliability}
    amounts = {"interval": unit.amount(interval), "mtbf": unit.amount(mtbf)}
    return Answer(outputs, sentence(template, share=shown(reliability), **amounts), charts=charts)


_FORMS = {"exact": gettext_lazy("Exact"), "published": gettext_lazy("As published")}
_SOLVED = {
    "interval": gettext_lazy("Interval"),
    "mtbf": gettext_lazy("Mean time between failures"),
    "reliability": gettext_lazy("Group reliability"),
}
CALCULATOR = Calculator(
    title=gettext_lazy("Group reliability"),
    question=gettext_lazy("What share of the fleet has had no failure since it was last restored?"),
    inputs=[
        TIME_UNIT,
        Value(
            "interval",
            _SOLVED["interval"],
            gettext_lazy("Leave this or one of the next two empty, to find it."),
            optional=True,
        ),
        Value("mtbf", _SOLVED["mtbf"], optional=True),
        Value(
            "reliability",
            _SOLVED["reliability"],
            gettext_lazy("0.95 means 95%."),
            kind=PROBABILITY,
            optional=True,
        ),
        Choice("form", gettext_lazy("Formula"), options=_FORMS, default="exact"),
        Value(
            "units",
            gettext_lazy("Units in the group"),
            gettext_lazy("Only the published formula uses it."),
            kind=Range(1, 1e9, whole=True),
            default=100,
        ),
    ],
    outputs=_SOLVED,
    example={"interval": 3.5, "mtbf": 20.9, "time_unit": "days"},
    story=gettext_lazy(
        "Units that fail every 20.9 days are restored in turn, each every 3.5 days."
    ),
    method=gettext_lazy(
        "With x as the interval over the MTBF, the exact form is (1 − exp(−x))/x. Equation 11 of "
        "Malozyomov et al. 2023 also asks each unit to survive one more interval."
    ),
    function=_answer,
)
