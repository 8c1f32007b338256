"""All that it takes to price an interval. It is stored, so that a what-if needs no records."""

from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any, Literal

import numpy as np
from django.utils.translation import gettext as _
from scipy import special

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.forecast import interval_effect, next_year
from reliability.advice.failures.rates import as_limits
from reliability.advice.inspections.evidence import FEWEST_EVENTS, Evidence, assume_cycles
from reliability.advice.inspections.regimes import best_recorded
from reliability.advice.intervals import doubts
from reliability.advice.intervals.limits import Bounds, Interval, bounds_of
from reliability.advice.intervals.standing import Grounds, LastVerdict, Standing
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import EquipmentFacts, is_entered
from reliability.results import CostName, Doubt
from reliability.stats.arrays import Floats
from reliability.stats.checks import normal_score
from reliability.stats.delay_fit import fit_delay_time
from reliability.stats.delay_time import Costs, DelayModels, outcomes

Ranges = dict[CostName, list[float]]
# In hours out of service. An inspection costs its own minutes.
_DEFAULTS: dict[CostName, float] = {"fault": 1.0, "failure": 10.0}
# From a glance to half a shift, from a quick fix to half a shift, and from a tow to two days.
_PLAUSIBLE: Ranges = {"inspection": [1 / 60, 4.0], "fault": [0.25, 4.0], "failure": [2.0, 50.0]}
# Once its minutes are known, an inspection's cost is known within this factor.
_AROUND_THE_MINUTES = 2
# A forecast further above the model's count than this is of another interval than today's.
_MOST_RAISED = 1.25
# A level below this may come from a change of coding as well as from better equipment.
_STEEP_FALL = 0.7


def costs_of(equipment: EquipmentFacts) -> tuple[Costs, Ranges]:
    """With the lowest and highest plausible value of each cost that nobody has set."""
    hours, plausible = equipment.inspection_minutes / 60, dict(_PLAUSIBLE)
    if is_entered(equipment, "inspection_minutes"):
        plausible["inspection"] = [hours / _AROUND_THE_MINUTES, hours * _AROUND_THE_MINUTES]
    defaults: dict[CostName, float] = {"inspection": hours, **_DEFAULTS}
    given: dict[CostName, float | None] = {
        name: getattr(equipment, f"{name}_cost") for name in defaults
    }
    # A cost that would be implausible in hours may be in money, and then the others are too.
    units = [1.0] + [
        cost / defaults[name]
        for name, cost in given.items()
        if cost and not _PLAUSIBLE[name][0] <= cost <= _PLAUSIBLE[name][1]
    ]
    ranges = {
        name: [low * min(units), high * max(units)]
        for name, (low, high) in plausible.items()
        if given[name] is None
    }
    values = (defaults[name] if cost is None else cost for name, cost in given.items())
    return Costs(*values), ranges


def extremes(costs: Costs, ranges: Ranges) -> list[Costs]:
    """Every mix of the ranges' ends. A saving is linear in each cost, so its worst is at one."""
    mixes = (dict(zip(ranges, ends, strict=True)) for ends in product(*ranges.values()))
    return [with_costs(costs, mix) for mix in mixes]


def with_costs(costs: Costs, guesses: dict[CostName, float]) -> Costs:
    """No guess makes a fault dearer than half the line failure that it would have become."""
    values = asdict(costs) | guesses
    if "fault" in guesses:
        values["fault"] = min(values["fault"], values["failure"] / 2)
    elif "failure" in guesses:
        values["failure"] = max(values["failure"], values["fault"] * 2)
    return Costs(**values)


@dataclass(frozen=True)
class Outlook:
    """`level` multiplies the fitted rates, and `spread` is the standard deviation of its log.

    `failure_scale` brings the line failures at today's interval to those of the forecast, whose
    upper limit is `most_failures`. It changes what is shown, and never which interval is best.
    """

    vehicle_days: float
    level: float = 1.0
    spread: float = 0.0
    failure_scale: float = 1.0
    most_failures: float | None = None

    def levels(self, count: int) -> Floats:
        """One for each model, with `level` as their mean."""
        scores = special.ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
        factors = np.exp(self.spread * scores)
        levels: Floats = self.level * factors / factors.mean()
        return levels


def outlook_of(
    log: EquipmentLog,
    fitted: EquipmentLog,
    models: DelayModels,
    current: int,
) -> Outlook:
    """`fitted` is the part of the log that the models tell of."""
    year = next_year(log)
    if year is None or not year.vehicle_days:
        return Outlook((log.fleet_size or int(np.count_nonzero(log.days))) * DAYS_PER_YEAR)
    level, spread = 1.0, 0.0
    effect = interval_effect(log, models, year.level.value)
    failures = effect.on(as_limits(year.failures))
    if len(fitted.failures) and year.level.lower > 0:
        part = _rate(log) / _rate(fitted)
        width = 2 * normal_score(log.confidence)
        level = year.level.value / effect.seen * part
        spread = float(np.log(year.level.upper / year.level.lower) / width)
    days = year.vehicle_days * DAYS_PER_YEAR / 365
    per_day = outcomes(models, [current]).failures[:, 0]
    levels = Outlook(days, level, spread).levels(len(per_day))
    modelled = float((per_day * levels).mean()) * days
    scale = failures["value"] / modelled if failures["value"] < _MOST_RAISED * modelled else 1.0
    return Outlook(days, level, spread, scale, failures["upper"])


def _rate(log: EquipmentLog) -> float:
    """From half an event, as the forecast's own level is."""
    return (len(log.failures) + 0.5) / log.exposure


@dataclass(frozen=True)
class Reading:
    """Another way to read the paperwork, and what to say if it leads to other advice.

    `level` takes the place of the outlook's.
    """

    doubt: Doubt
    models: DelayModels
    level: float | None = None


@dataclass(frozen=True)
class Case:
    """`current` is the type's interval, or else the usual gap between its recorded inspections.

    `doubts` keep that interval whatever the costs, and `against_lengthening` bars longer ones.
    """

    basis: Literal["fitted", "assumed"]
    models: DelayModels
    costs: Costs
    cost_ranges: Ranges
    bounds: Bounds
    current: int
    outlook: Outlook
    inspection_minutes: float
    minutes_entered: bool
    km_per_day: float | None
    confidence: float
    readings: list[Reading]
    doubts: list[Doubt]
    against_lengthening: Doubt | None
    noted: list[str]  # The doubts that have a note for the whole depot
    grounds: Grounds
    standing: Standing | None = None

    @property
    def default_costs(self) -> list[CostName]:
        names: list[CostName] = ["inspection", "fault", "failure"]
        return [name for name in names if name in self.cost_ranges]

    def to_json(self) -> dict[str, Any]:
        """Without the standing verdict, which the stored recommendation replaces."""
        return asdict(replace(self, standing=None), dict_factory=_plain)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Case":
        parts: dict[str, Any] = {
            "models": _models(stored["models"]),
            "costs": Costs(**stored["costs"]),
            "bounds": Bounds(**{name: v and Interval(**v) for name, v in stored["bounds"].items()}),
            "outlook": Outlook(**stored["outlook"]),
            "readings": [
                Reading(**one | {"models": _models(one["models"])}) for one in stored["readings"]
            ],
            "grounds": Grounds(**stored["grounds"]),
        }
        return cls(**stored | parts)


def _plain(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: v.tolist() if isinstance(v, np.ndarray) else v for name, v in fields}


def _models(stored: dict[str, Any]) -> DelayModels:
    return DelayModels(**{name: np.array(values) for name, values in stored.items()})


def make_case(
    log: EquipmentLog,
    complete: EquipmentLog,
    evidence: Evidence | None,
    last: LastVerdict | None = None,
) -> Case | None:
    """None where the log cannot show what inspection prevents. Only its `complete` part can."""
    equipment = log.equipment
    basis: Literal["fitted", "assumed"]
    if not log.records_faults:
        return None
    if evidence:
        basis, fit = "fitted", evidence.fit
        current = equipment.interval_days or evidence.cycles.recent_days
    elif equipment.interval_days:
        # Records from before a change of interval tell of the old one.
        regime = best_recorded(complete)
        counts = assume_cycles(regime.part_of(complete), regime.interval or equipment.interval_days)
        if counts.events < FEWEST_EVENTS:
            return None
        basis, fit = "assumed", fit_delay_time(counts, equipment.detection)
        current = equipment.interval_days
    else:
        return None
    grounds, gap = Grounds.of(log), doubts.code_against_lengthening(complete)
    readings, codes = (evidence.readings, evidence.doubts) if evidence else ({}, [])
    outlook = outlook_of(log, complete, fit.models, current)
    rivals = [Reading(doubts.describe(code, complete), one) for code, one in readings.items()]
    if outlook.level < _STEEP_FALL:
        rivals.append(Reading(_failures_fell(), fit.models, level=1.0))
    return Case(
        basis,
        fit.models,
        *costs_of(equipment),
        bounds=bounds_of(log, current),
        current=current,
        outlook=outlook,
        inspection_minutes=equipment.inspection_minutes,
        minutes_entered=is_entered(equipment, "inspection_minutes"),
        km_per_day=log.km_per_day,
        confidence=log.confidence,
        readings=rivals,
        doubts=[doubts.describe(code, complete) for code in codes],
        against_lengthening=doubts.describe(gap, complete) if gap else None,
        noted=[note["code"] for note in doubts.paperwork_notes(log.fleet)]
        if readings or codes or gap
        else [],
        grounds=grounds,
        standing=last.standing if last and grounds.are_like(last.grounds) else None,
    )


def _failures_fell() -> Doubt:
    message = _(
        "Far fewer line failures are recorded now than before, and the best interval depends on "
        "whether they really fell. If they are coded differently now, recode them. If the fall "
        "is real, choose a period that starts after it."
    )
    return {"code": "failures_fell", "message": message}
