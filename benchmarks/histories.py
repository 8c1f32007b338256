"""A simulated depot as the history that the analysis takes, with no database in between."""

from typing import Any

import numpy as np
import pandas as pd

from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import watch_fleet
from reliability.history import tables
from reliability.scope import Scope
from reliability.simulation import SimulatedDepot


def history_of(
    depot: SimulatedDepot, inspections: bool = True, visit_cost: float = 0, **facts: Any
) -> tables.History:
    """Day 0 is 1 January 1970. `facts` are what the planner entered for every type."""
    plan, events, count = depot.plan, depot.events, depot.plan.vehicles
    visits = depot.inspections if inspections else depot.inspections[:0]
    codes = pd.Index([truth.code for truth in depot.equipment])
    return tables.History(
        depots=(tables.DepotFacts(0, "Simulated depot", today=plan.days, visit_cost=visit_cost),),
        equipment=tuple(
            tables.EquipmentFacts(
                id=position,
                code=truth.code,
                **{
                    "interval_days": plan.inspection_interval * truth.inspect_every_visits,
                    "inspection_cost": truth.inspection_cost,
                    "fault_cost": truth.fault_cost,
                    "failure_cost": truth.failure_cost,
                    **facts,
                },
            )
            for position, truth in enumerate(depot.equipment)
        ),
        vehicles=tables.Vehicles(
            id=np.arange(count),
            number=np.arange(count).astype(str),
            depot=np.zeros(count, np.int64),
            model=np.full(count, tables.NO_ID),
            joined=np.full(count, np.nan if depot.has_turnover else 0.0),
            retired=np.full(count, np.nan),
            joined_new=np.zeros(count, bool),
            km_per_day=depot.vehicles["km_per_day"].to_numpy(),
        ),
        events=tables.Events(
            vehicle=events["vehicle"].to_numpy(),
            time=events["time"].to_numpy(),
            time_known=np.full(len(events), not plan.dates_only),
            equipment=codes.get_indexer(pd.Index(events["equipment"])),
            kind=np.where(events["kind"] == "fault", tables.FAULT, tables.FAILURE),
            found_at=np.full(len(events), tables.PLACE_UNKNOWN),
            returned=events["returned"].to_numpy(),
        ),
        inspections=tables.Inspections(
            vehicle=visits["vehicle"].to_numpy(),
            time=visits["time"].to_numpy(),
            time_known=np.full(len(visits), not plan.dates_only),
            equipment=codes.get_indexer(pd.Index(visits["equipment"])),
        ),
        readings=tables.Readings(
            np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, bool), np.zeros(0)
        ),
    )


def log_of(depot: SimulatedDepot, inspections: bool = True, **facts: Any) -> EquipmentLog:
    """Of the depot's first equipment type."""
    history = history_of(depot, inspections, **facts)
    return EquipmentLog(watch_fleet(history, Scope()), history.equipment[0])
