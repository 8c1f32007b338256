"""What is stored with a plan, beside its visits. Days count from the plan's first."""

from collections.abc import Iterable
from typing import NotRequired, TypedDict

from fleet.models import EquipmentType
from reliability.history.tables import EquipmentFacts

Rules = dict[str, list[float | None]]


class Shortfall(TypedDict):
    """Equipment that passes a mandatory limit after `deadline`, and the minutes to inspect it.

    `inherited` means that the limit passed before the plan, and it is inspected by the first day.
    """

    vehicle: int
    deadline: int
    inherited: bool
    checks: list[int]
    minutes: float


class ServiceLevel(TypedDict):
    """As `solver.problem.Level`. Older plans have only the first two."""

    every: int
    checks: list[int]
    name: NotRequired[str]
    km: NotRequired[float | None]
    at_most: NotRequired[int | None]


class Delays(TypedDict):
    """The vehicles whose work the capacity puts off, and the minutes that the levels take."""

    vehicles: int
    minutes_per_working_day: float


class Summary(TypedDict):
    delays: Delays
    levels: list[ServiceLevel]
    breaches: list[Shortfall]
    notices: list[str]
    inferred_vehicles: NotRequired[int]  # Older plans lack it
    preview: bool
    # Set when the plan is asked for: see `requests.advice_scope`.
    own_advice: bool
    rules: Rules


def rules_of(equipment: Iterable[EquipmentType | EquipmentFacts]) -> Rules:
    """The approved intervals and mandatory limits, to tell later whether they have changed."""
    rules: Rules = {
        str(item.id): [item.interval_days, item.max_interval_days, item.max_interval_km]
        for item in equipment
    }
    return {pk: values for pk, values in rules.items() if any(values)}


def changed_types(summary: Summary) -> list[EquipmentType]:
    equipment = list(EquipmentType.objects.all())
    then, now = summary.get("rules", {}), rules_of(equipment)
    return [item for item in equipment if then.get(str(item.pk)) != now.get(str(item.pk))]
