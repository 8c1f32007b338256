"""The calculator for repeated failures: their trend with age, and what repairs restore."""

from dataclasses import asdict
from functools import partial
from itertools import accumulate
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from scipy import special

from reliability import wording
from reliability.calculators import lists
from reliability.calculators.definition import CONFIDENCE, Answer, Calculator
from reliability.calculators.inputs import Name
from reliability.calculators.lists import Column
from reliability.calculators.showing import sentence
from reliability.calculators.text import quoted
from reliability.calculators.time_units import TIME_UNIT, unit_named
from reliability.charts.recurrence import mean_cumulative
from reliability.stats import recurrence
from reliability.stats.recurrence import Histories, KijimaFit

_FEWEST_FAILURES = 5
# Twice the gain in log-likelihood over a constant rate that chance reaches 1 time in 20.
_AGE_MATTERS = 6.0
_GAPS = {
    "Bus 1": (410, 330, 190, 150, 90, 30),
    "Bus 2": (520, 260, 210, 110, 80, 20),
    "Bus 3": (350, 390, 170, 160, 130),
    "Bus 4": (600, 220, 240, 100, 40),
    "Bus 5": (470, 180, 280, 120, 70, 60, 20),
    "Bus 6": (700, 310, 140, 50),
}


def _answer(
    units: list[str], times: list[float], failed: list[bool], confidence: float, time_unit: str
) -> Answer:
    histories = recurrence.histories(units, times, failed)
    mean = recurrence.mean_cumulative(histories, confidence)
    power = recurrence.fit_power_law(histories, confidence)
    first, second = (recurrence.fit_kijima(histories, kind, confidence) for kind in (1, 2))
    classic, robust = recurrence.laplace(histories), recurrence.robust_laplace(histories)
    steps = zip(mean.times, mean.value, mean.lower, mean.upper, mean.standard_error, strict=True)
    names = ("time", "value", "lower", "upper", "standard_error")
    outputs: dict[str, Any] = {
        "mcf": [dict(zip(names, step, strict=True)) for step in steps],
        "power_law": power
        and {
            "shape": power.shape.value,
            "shape_limits": {"lower": power.shape.lower, "upper": power.shape.upper},
            "scale": power.scale,
        },
        "laplace": classic,
        "robust_laplace": robust,
        "kijima_1": first and _kijima(first),
        "kijima_2": second and _kijima(second),
    }
    age = unit_named(time_unit).titled(_("Age"))
    chart = partial(mean_cumulative, outputs["mcf"], outputs["power_law"], confidence, age)
    scores = [score for score in (classic, robust) if score is not None]
    return Answer(
        outputs,
        _trend(sum(failed), scores, confidence),
        [_repairs(histories, first, second, confidence), *_notes_on_rows(units, failed)],
        lambda: [chart()] if len(mean.times) else [],
    )


def _notes_on_rows(units: list[str], failed: list[bool]) -> list[str]:
    """Warns of units with no last row, and of names that differ only in case."""
    notes = []
    ended = {unit for unit, is_failure in zip(units, failed, strict=True) if not is_failure}
    if unended := set(units) - ended:
        template = _(
            "Units with no row for the age that they have reached: %(count)s of %(all)s. If they "
            "ran on after their last failure, the rate is overstated: add a row with failed = 0."
        )
        notes.append(sentence(template, count=len(unended), all=len(set(units))))
    spellings: dict[str, str] = {}
    for unit in units:
        if (first := spellings.setdefault(unit.casefold(), unit)) != unit:
            template = _("%(one)s and %(other)s count as different units.")
            return [*notes, sentence(template, one=quoted(first), other=quoted(unit))]
    return notes


def _kijima(fit: KijimaFit) -> dict[str, Any]:
    factor = fit.recovery_factor
    return {
        "shape": fit.shape,
        "scale": fit.scale,
        "recovery_factor": factor.value,
        "recovery_factor_limits": {"lower": factor.lower, "upper": factor.upper},
    }


def _trend(failures: int, scores: list[float], confidence: float) -> str:
    """Both forms of the test must agree."""
    needed = special.ndtri((1 + confidence) / 2)
    if failures < _FEWEST_FAILURES or not scores:
        template = _("There are too few failures to show a trend with age (failures: %s).")
    elif min(scores) > needed:
        template = _("These %s failures show that the rate rises with age.")
    elif max(scores) < -needed:
        template = _("These %s failures show that the rate falls with age.")
    else:
        template = _("These %s failures show no clear trend with age.")
    return template % f"{failures:,}"


def _repairs(
    histories: Histories, first: KijimaFit | None, second: KijimaFit | None, confidence: float
) -> str:
    best = max(filter(None, (first, second)), key=lambda fit: fit.log_likelihood, default=None)
    if best is None or best.evidence < _AGE_MATTERS:
        return _("These rows do not show how much a repair restores.")
    # Units with unequal rates can imitate poor repairs.
    factor, kind = best.recovery_factor, 1 if best is first else 2
    check = recurrence.fit_kijima(histories, kind, confidence, unequal_vehicles=True)
    if (
        check is None
        or check.evidence < _AGE_MATTERS
        or not factor.lower <= check.recovery_factor.value <= factor.upper
    ):
        return _(
            "Do not rely on the recovery factors: they change if units may have unequal rates."
        )
    template = (
        _(
            "A repair removes about %(value)s of the age gained since the one before "
            "(%(level)s limits: %(lower)s to %(upper)s)."
        )
        if kind == 1
        else _(
            "A repair removes about %(value)s of the unit's age (%(level)s "
            "limits: %(lower)s to %(upper)s)."
        )
    )
    shares = {name: f"{share:.0%}" for name, share in asdict(factor).items()}
    return sentence(template, level=wording.percent(confidence), **shares)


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
            most=lists.MOST_ROWS,
            headers=("unit", "vehicle", "system", "bus", "id"),
        ),
        lists.AGES,
        lists.failed_column(),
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
    function=_answer,
)
