"""Simulated logs, and the ways in which real ones differ from them."""

import json
from dataclasses import fields, replace

import numpy as np

from benchmarks.histories import history_of
from reliability.advice.summary import analyse
from reliability.history import tables
from reliability.scope import Scope
from reliability.simulation import DepotPlan, EquipmentTruth, simulate_depot

DOORS = EquipmentTruth(code="DOOR", fault_rate=0.02, mean_delay=12, sudden_rate=0.004)


def history(truth=DOORS, seed=1, others=(), facts=None, **plan):
    depot = simulate_depot(DepotPlan(**plan), [truth, *others], seed)
    return history_of(depot, **facts or {})


def analysed(log, **scope):
    """The first type's summary. All of it must be JSON that a database accepts."""
    (found,) = (item for item in analyse(log, Scope(**scope)).equipment if item.equipment_id == 0)
    stored = [
        found.recommendation,
        found.details,
        found.sketch,
        found.case and found.case.to_json(),
    ]
    json.dumps(stored, allow_nan=False)
    return found


def advice(log, **scope):
    return analysed(log, **scope).recommendation


def with_facts(log, **facts):
    return replace(log, equipment=tuple(replace(item, **facts) for item in log.equipment))


def keeping(log, events=None, inspections=None):
    """Each argument picks the rows to keep."""
    parts = {"events": events, "inspections": inspections}
    kept = {name: getattr(log, name).take(rows) for name, rows in parts.items() if rows is not None}
    return replace(log, **kept)


def without_inspections(log):
    return keeping(log, inspections=slice(0))


def is_failure(log):
    return log.events.kind == tables.FAILURE


def undated(records, rows):
    """These rows lose their time of day."""
    time = np.where(rows, np.floor(records.time), records.time)
    return replace(records, time=time, time_known=records.time_known & ~rows)


def joined(first, second):
    columns = {f.name: (getattr(first, f.name), getattr(second, f.name)) for f in fields(first)}
    return replace(first, **{name: np.concatenate(pair) for name, pair in columns.items()})


def in_two_depots(log):
    """The odd vehicles move to a second depot."""
    (depot,) = log.depots
    vehicles = replace(log.vehicles, depot=log.vehicles.id % 2)
    return replace(log, depots=(depot, replace(depot, id=1, name="North")), vehicles=vehicles)
