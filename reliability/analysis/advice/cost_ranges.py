"""A type's costs: those that were set, a default for each other one, and how far out it may be."""

from dataclasses import asdict
from itertools import product

from reliability.analysis.tables import EquipmentFacts, is_entered
from reliability.results import CostName
from reliability.stats.delay_time import Costs

Ranges = dict[CostName, list[float]]

# In hours out of service. An inspection costs its own minutes.
_DEFAULTS: dict[CostName, float] = {"fault": 1.0, "failure": 10.0}
# From a glance to half a shift, from a quick fix to half a shift, and from a tow to two days.
_PLAUSIBLE: Ranges = {"inspection": [1 / 60, 4.0], "fault": [0.25, 4.0], "failure": [2.0, 50.0]}
# Once its minutes are known, an inspection's cost is known within this factor.
_AROUND_THE_MINUTES = 2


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
