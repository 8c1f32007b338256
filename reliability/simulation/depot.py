"""Runs a simulation, drops the events that downtime rules out, and lays out the log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reliability.simulation.arrays import NO_PARENT, Cause, Events, Flags, Floats, Integers
from reliability.simulation.draws import draw_multipliers, named_stream
from reliability.simulation.equipment import EquipmentProcess, burn_in_days
from reliability.simulation.habits import Habits
from reliability.simulation.paperwork import events_as_written, visits_as_written
from reliability.simulation.parameters import DepotPlan, EquipmentTruth, require_whole
from reliability.simulation.roster import Visits, draw_roster, draw_visits
from reliability.simulation.truth import true_cost
from reliability.simulation.workshop import Workshop

DAYS_BETWEEN_READINGS = 30


def starts_in_service(events: Events, vehicles: int) -> Flags:
    """Which events happen: those that start in service, and the other finds of their visit.

    A lost event causes neither downtime nor a repeat, so each history is walked in order.
    All vehicles take each step together.
    """
    order = np.lexsort((events.time, events.vehicle))
    counts = np.bincount(events.vehicle, minlength=vehicles)
    firsts = np.cumsum(counts) - counts
    happens = np.zeros(len(events), dtype=np.bool_)
    back_at = np.full(vehicles, -np.inf)
    last_start = np.full(vehicles, -np.inf)

    for step in range(counts.max()):
        vehicle = np.flatnonzero(counts > step)
        event = order[firsts[vehicle] + step]
        time, parent = events.time[event], events.parent[event]
        same_visit = (events.cause[event] == Cause.FOUND) & (time == last_start[vehicle])
        has_cause = (parent == NO_PARENT) | happens[parent]
        starts = ((time >= back_at[vehicle]) | same_visit) & has_cause
        vehicle, event = vehicle[starts], event[starts]
        happens[event] = True
        last_start[vehicle] = events.time[event]
        back_at[vehicle] = np.maximum(back_at[vehicle], events.returned[event])
    return happens


@dataclass(frozen=True, eq=False)
class SimulatedDepot:
    """A depot's log, in order of time, beside the truth behind it. Vehicles count from 0.

    vehicles: vehicle, km_per_day
    events: vehicle, equipment, kind, time, returned, found_at, cause (which no real log has)
    inspections: vehicle, time, equipment (empty for all of it), odometer_km
    odometer: vehicle, time, odometer_km
    """

    plan: DepotPlan
    equipment: tuple[EquipmentTruth, ...]
    vehicles: pd.DataFrame
    events: pd.DataFrame
    inspections: pd.DataFrame
    odometer: pd.DataFrame
    habits: Habits | None = None
    level_ahead: float = 1.0  # what use and age multiply the rates by, in the year after the log

    @property
    def has_turnover(self) -> bool:
        return bool(self.habits and self.habits.turnover)

    def cost_ahead(self, truth: EquipmentTruth, interval: float) -> float:
        """The true cost per vehicle-day of punctual inspections in the year after the log."""
        level = self.level_ahead
        aged = replace(
            truth,
            fault_rate=level * truth.fault_rate,
            sudden_rate=level * truth.sudden_rate,
            induced=level * truth.induced,
        )
        # A minor defect costs the same whether or not an inspection finds it.
        minor_rate = aged.fault_rate * (self.habits.minor_ratio if self.habits else 0)
        return true_cost(aged, interval) + minor_rate * truth.fault_cost


def simulate_depot(
    plan: DepotPlan, equipment: Sequence[EquipmentTruth], seed: int, habits: Habits | None = None
) -> SimulatedDepot:
    """Without downtime or habits, a type's events do not depend on the other types."""
    require_whole("seed", seed, 0)
    codes = [truth.code for truth in equipment]
    if not codes or len(set(codes)) < len(codes):
        raise ValueError("equipment must hold at least one type, and no code twice")
    if habits:
        return _with_habits(plan, equipment, seed, habits)

    visits = draw_visits(plan, max(burn_in_days(truth, plan) for truth in equipment), seed)
    processes = (
        EquipmentProcess(truth, plan, visits, named_stream(seed, f"equipment {truth.code}"))
        for truth in equipment
    )
    pace = draw_multipliers(plan.km_spread, plan.vehicles, named_stream(seed, "distance"))
    km_per_day = plan.km_per_day * pace
    return SimulatedDepot(
        plan=plan,
        equipment=tuple(equipment),
        vehicles=pd.DataFrame({"vehicle": np.arange(plan.vehicles), "km_per_day": km_per_day}),
        events=_event_log(plan, codes, [process.draw_events() for process in processes]),
        inspections=_inspection_log(plan, equipment, visits.select(visits.time >= 0), km_per_day),
        odometer=_odometer_log(plan, km_per_day),
    )


def _with_habits(
    plan: DepotPlan, equipment: Sequence[EquipmentTruth], seed: int, habits: Habits
) -> SimulatedDepot:
    """The plan that comes back counts every vehicle that served, replacements included."""
    roster = draw_roster(plan, habits, seed)
    visits, by_type = Workshop(plan, equipment, habits, roster, seed).run()
    plan = replace(plan, vehicles=len(roster))
    pace = draw_multipliers(plan.km_spread, plan.vehicles, named_stream(seed, "distance"))
    km_per_day = plan.km_per_day * pace * roster.use
    events = _event_log(plan, [truth.code for truth in equipment], by_type)
    inspections = _inspection_log(plan, equipment, visits.select(visits.time >= 0), km_per_day)
    odometer = _odometer_log(plan, km_per_day)
    there = roster.present(odometer["vehicle"].to_numpy(), odometer["time"].to_numpy())
    return SimulatedDepot(
        plan=plan,
        equipment=tuple(equipment),
        vehicles=pd.DataFrame({"vehicle": np.arange(plan.vehicles), "km_per_day": km_per_day}),
        events=events_as_written(events, habits, plan.days, seed),
        inspections=visits_as_written(inspections, habits, plan.days, seed),
        odometer=odometer[there].reset_index(drop=True),
        habits=habits,
        level_ahead=roster.level_ahead(plan.days),
    )


def _event_log(plan: DepotPlan, codes: list[str], by_type: list[Events]) -> pd.DataFrame:
    sizes = np.array([len(events) for events in by_type])
    events = Events.join(by_type)
    logged = (events.time >= 0) & (events.time < plan.days)
    if plan.mean_repair_hours > 0:
        shift = np.repeat(np.cumsum(sizes) - sizes, sizes)
        parent = np.where(events.parent == NO_PARENT, NO_PARENT, events.parent + shift)
        logged &= starts_in_service(replace(events, parent=parent), plan.vehicles)

    rows = np.flatnonzero(logged)
    rows = rows[np.argsort(events.time[rows], kind="stable")]
    cause = events.cause[rows]
    return pd.DataFrame(
        {
            "vehicle": events.vehicle[rows],
            "equipment": _labels(np.repeat(np.arange(len(codes)), sizes)[rows], codes),
            "kind": _labels((cause >= Cause.SURFACED).astype(np.int64), ["fault", "failure"]),
            "time": _as_logged(plan, events.time[rows]),
            "returned": _as_logged(plan, events.returned[rows]),
            "found_at": _labels(cause.clip(max=Cause.SURFACED), ["inspection", "depot", "line"]),
            "cause": _labels(cause, [member.name.lower() for member in Cause]),
        }
    )


def _inspection_log(
    plan: DepotPlan, equipment: Sequence[EquipmentTruth], visits: Visits, km_per_day: Floats
) -> pd.DataFrame:
    """One row for a visit that covers everything; otherwise one for each type it covers."""
    order = np.argsort(visits.time, kind="stable")
    covered = np.array([visits.cover(truth) for truth in equipment])
    complete = covered.all(axis=0)
    place, label = np.nonzero(np.vstack([complete, covered & ~complete]).T[order])
    vehicle, time = visits.vehicle[order[place]], _as_logged(plan, visits.time[order[place]])
    return pd.DataFrame(
        {
            "vehicle": vehicle,
            "time": time,
            "equipment": _labels(label, ["", *(truth.code for truth in equipment)]),
            "odometer_km": km_per_day[vehicle] * time,
        }
    )


def _odometer_log(plan: DepotPlan, km_per_day: Floats) -> pd.DataFrame:
    days = np.arange(0, plan.days, DAYS_BETWEEN_READINGS, dtype=np.float64)
    vehicle, time = np.tile(np.arange(plan.vehicles), len(days)), np.repeat(days, plan.vehicles)
    return pd.DataFrame(
        {"vehicle": vehicle, "time": time, "odometer_km": km_per_day[vehicle] * time}
    )


def _as_logged(plan: DepotPlan, time: Floats) -> Floats:
    return np.floor(time) if plan.dates_only else time


def _labels(positions: Integers, names: list[str]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(positions, pd.Index(names))
