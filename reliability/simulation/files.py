"""A simulated depot as the five tables that the importer reads."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from reliability.simulation.depot import SimulatedDepot

Tables = dict[str, pd.DataFrame]

SECONDS_PER_DAY = 86_400
STOPPED_REPAIR_RATIO = 1.5  # a failure whose repair is this much over the mean stopped the vehicle
TIME_COLUMNS = {"events": "occurred_at", "inspections": "performed_at", "odometer": "read_at"}


@dataclass(frozen=True, kw_only=True)
class EquipmentDetails:
    name: str
    group: str = ""
    inspection_minutes: int | None = None
    max_interval_days: int | None = None


@dataclass(frozen=True, kw_only=True)
class DepotDetails:
    """What the files say that makes no difference to the simulation."""

    name: str = "Simulated depot"
    first_vehicle: int = 1001
    vehicle_models: tuple[str, ...] = ("",)  # each takes an equal run of vehicle numbers
    equipment: Mapping[str, EquipmentDetails] = field(default_factory=dict)


def depot_tables(
    depot: SimulatedDepot, start: date, details: DepotDetails | None = None, time_zone: str = "UTC"
) -> Tables:
    """The tables by name. Day 0 is `start`, and times are those on the depot's wall clock."""
    details = details or DepotDetails()
    clock = _WallClock(start, time_zone, depot.plan.dates_only)
    inspections, odometer = depot.inspections, depot.odometer
    tables = {
        "vehicles": _vehicles(depot, start, details),
        "equipment": _equipment(depot, details),
        "events": _events(depot, clock),
        "inspections": inspections.assign(time=clock.read(inspections["time"])),
        "odometer": odometer.assign(time=clock.read(odometer["time"])),
    }
    for name, column in TIME_COLUMNS.items():
        tables[name] = tables[name].rename(columns={"time": column}).round({"odometer_km": 0})
        tables[name]["vehicle"] += details.first_vehicle
    return tables


def known_at(tables: Tables, now: datetime) -> Tables:
    """The tables as they stood at a wall-clock time: nothing later, and repairs under way open."""
    known = dict(tables)
    for name, column in TIME_COLUMNS.items():
        known[name] = tables[name][pd.to_datetime(tables[name][column]) <= now]
    events = known["events"]
    if "returned_at" in events:
        returned = events["returned_at"]
        known["events"] = events.assign(returned_at=returned.where(pd.to_datetime(returned) <= now))
    return known


def write_tables(tables: Tables, folder: Path) -> list[Path]:
    """Write each table to NAME.csv in the folder, and return the paths."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.csv" for name in tables]
    for table, path in zip(tables.values(), paths, strict=True):
        table.to_csv(path, index=False, date_format="%Y-%m-%d %H:%M:%S", lineterminator="\n")
    return paths


@dataclass(frozen=True)
class _WallClock:
    start: date
    time_zone: str
    dates_only: bool

    def read(self, days: "pd.Series[float]") -> "pd.Index":
        seconds = np.rint(days.to_numpy() * SECONDS_PER_DAY).astype("timedelta64[s]")
        times = pd.DatetimeIndex(np.datetime64(self.start) + seconds)
        if self.dates_only:
            return pd.Index(times.date)
        # Times that the clocks skip go to the end of the gap, so no repair ends before it starts.
        first_of_two = np.ones(len(times), dtype=np.bool_)
        local = times.tz_localize(self.time_zone, first_of_two, nonexistent="shift_forward")
        return local.tz_localize(None)


def _vehicles(depot: SimulatedDepot, start: date, details: DepotDetails) -> pd.DataFrame:
    vehicle, models = depot.vehicles["vehicle"].to_numpy(), np.array(details.vehicle_models)
    return pd.DataFrame(
        {
            "vehicle": vehicle + details.first_vehicle,
            "depot": details.name,
            "model": models[vehicle * len(models) // len(vehicle)],
            "in_service": None if depot.has_turnover else start,
            "km_per_day": depot.vehicles["km_per_day"].round(1),
        }
    )


def _equipment(depot: SimulatedDepot, details: DepotDetails) -> pd.DataFrame:
    rows = [
        {
            "code": truth.code,
            **asdict(details.equipment.get(truth.code, EquipmentDetails(name=truth.code))),
            "interval_days": depot.plan.inspection_interval * truth.inspect_every_visits,
            "inspection_cost": truth.inspection_cost,
            "fault_cost": truth.fault_cost,
            "failure_cost": truth.failure_cost,
        }
        for truth in depot.equipment
    ]
    return pd.DataFrame(rows).astype({"inspection_minutes": "Int64", "max_interval_days": "Int64"})


def _events(depot: SimulatedDepot, clock: _WallClock) -> pd.DataFrame:
    events, mean_repair = depot.events, depot.plan.mean_repair_days
    long_repair = events["returned"] - events["time"] > STOPPED_REPAIR_RATIO * mean_repair
    table = events[["vehicle", "equipment", "kind", "time", "found_at"]].assign(
        time=clock.read(events["time"]),
        effect=np.select([events["kind"] == "fault", long_repair], ["none", "stopped"], "returned"),
        reference=[f"S{number}" for number in range(1, len(events) + 1)],
    )
    # An empty return time would mean that the vehicle is still out, so the column is left off.
    return table.assign(returned_at=clock.read(events["returned"])) if mean_repair else table
