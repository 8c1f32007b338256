"""All that it takes to price an interval. It is stored, so that a what-if needs no records."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
from django.utils.translation import gettext as _

from reliability.analysis.advice import doubts
from reliability.analysis.advice.cost_ranges import Ranges, costs_of
from reliability.analysis.advice.limits import Bounds, Interval, bounds_of
from reliability.analysis.advice.outlook import Outlook, outlook_of
from reliability.analysis.advice.standing import Grounds, LastVerdict, Standing
from reliability.analysis.cycle_counts import assume_cycles
from reliability.analysis.equipment_log import EquipmentLog
from reliability.analysis.evidence import FEWEST_EVENTS, Evidence
from reliability.analysis.regimes import best_recorded
from reliability.analysis.tables import is_entered
from reliability.results import CostName, Doubt
from reliability.stats.delay_fit import fit_delay_time
from reliability.stats.delay_time import Costs, DelayModels

# A level below this may come from a change of coding as well as from better equipment.
_STEEP_FALL = 0.7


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
        current = equipment.interval_days or evidence.cycles.usual_days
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
        "is real, analyse the period since it alone."
    )
    return {"code": "failures_fell", "message": message}
