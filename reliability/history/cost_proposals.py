"""Proposes each type's costs and inspection time from what its recorded jobs took."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import pandas as pd
from django.db.models import Q, Value
from django.utils.translation import gettext_lazy as _

from fleet.models import EquipmentType, Event, Inspection
from fleet.models.work import AMOUNTS

FEWEST_RECORDS = 10
YEARS = 5
_MOST_RECORDS = 100_000
# A work order that was left open for months must not set the mean.
_CAPPED_AT = 0.95
_KINDS = ("inspection", "fault", "failure")
# By the column that each rests on, the best first.
UNITS = {
    "downtime_hours": _("hours out of service"),
    "cost": _("money"),
    "labour_hours": _("labour hours"),
}


@dataclass(frozen=True)
class Proposal:
    """`records` stand behind it. Some are inspections `shared` equally among several types."""

    value: float
    records: int
    shared: bool = False


Proposals = dict[int, dict[str, Proposal]]  # By equipment id and the name of the setting


def is_cheap_failure(failure: float, fault: float) -> bool:
    """A price that probably holds the repair alone, as a work order does."""
    return failure < 2 * fault


class RecordedWork:
    """The mean amounts of the latest years' jobs. A 0 counts as not recorded."""

    def __init__(self) -> None:
        self.types = list(EquipmentType.objects.prefetch_related("vehicle_models"))
        visits = _latest(Inspection.objects.annotate(kind=Value("inspection")), "performed_at")
        jobs = pd.concat([_latest(Event.objects.all(), "occurred_at"), self._shared_out(visits)])
        self._means = {
            (equipment, kind, amount): found
            for (equipment, kind), own in jobs.groupby(["equipment", "kind"])
            for amount in AMOUNTS
            if (found := _mean(own, amount))
        }

    def units(self) -> list[str]:
        """Those in which any type can have all three costs, with the one for most types first."""
        counts = {unit: sum(bool(self._costs(one, unit)) for one in self.types) for unit in UNITS}
        return sorted(filter(counts.get, counts), key=lambda unit: -counts[unit])

    def proposals(self, unit: str | None) -> Proposals:
        """Only for what nobody has entered."""
        return {
            one.pk: {**self._minutes(one), **(self._costs(one, unit) if unit else {})}
            for one in self.types
        }

    def _minutes(self, equipment: EquipmentType) -> Mapping[str, Proposal]:
        labour = self._means.get((equipment.pk, "inspection", "labour_hours"))
        if labour is None or equipment.is_entered("inspection_minutes"):
            return {}
        return {"inspection_minutes": Proposal(labour.value * 60, labour.records, labour.shared)}

    def _costs(self, equipment: EquipmentType, unit: str) -> Mapping[str, Proposal]:
        """All three or none, since a cost that is set already may be in another unit."""
        costs = {}
        for kind in _KINDS:
            found = self._means.get((equipment.pk, kind, unit))
            if found is None or getattr(equipment, f"{kind}_cost") is not None:
                return {}
            delay = self._means.get((equipment.pk, kind, "delay_minutes"))
            if delay and unit == "downtime_hours":
                found = Proposal(found.value + delay.value / 60, found.records, found.shared)
            costs[f"{kind}_cost"] = found
        return costs

    def _shared_out(self, visits: pd.DataFrame) -> pd.DataFrame:
        """Divides each inspection of all the equipment among the types that the vehicle carries."""
        whole = visits[visits["equipment"].isna()]
        carried = {
            one.pk: whole["model"].isin(ids)
            if (ids := one.carrier_ids())
            else whole["kind"].notna()
            for one in self.types
        }
        count = pd.DataFrame(carried, index=whole.index).sum(axis=1)
        shares = whole.assign(**{name: whole[name] / count for name in AMOUNTS}, shared=count > 1)
        parts = (shares[rows].assign(equipment=pk) for pk, rows in carried.items() if rows.any())
        return pd.concat([visits[visits["equipment"].notna()], *parts])


def _latest(records: Any, moment: str) -> pd.DataFrame:
    recorded = Q(*(Q(**{f"{name}__gt": 0}) for name in AMOUNTS), _connector=Q.OR)
    rows = records.live().filter(recorded).order_by(f"-{moment}", "-pk")
    if newest := rows.values_list(moment, flat=True).first():
        rows = rows.filter(**{f"{moment}__gt": newest - timedelta(days=365 * YEARS)})
    values = rows.values_list("kind", "equipment", "vehicle__model", *AMOUNTS)[:_MOST_RECORDS]
    numbers = ["equipment", "model", *AMOUNTS]
    jobs = pd.DataFrame(list(values), columns=["kind", *numbers])
    return jobs.astype(dict.fromkeys(numbers, float)).assign(shared=False)


def _mean(jobs: pd.DataFrame, amount: str) -> Proposal | None:
    recorded = jobs[jobs[amount] > 0]
    if len(recorded) < FEWEST_RECORDS:
        return None
    values = recorded[amount]
    mean = values.clip(upper=values.quantile(_CAPPED_AT, interpolation="lower")).mean()
    return Proposal(float(mean), len(values), bool(recorded["shared"].any()))
