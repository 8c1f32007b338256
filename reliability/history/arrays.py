"""Joins the facts and the logs into one `History`, on each depot's clock."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from django.db.models import Q
from numpy.typing import NDArray

from fleet.values.localtime import SECONDS_PER_DAY
from fleet.values.names import name_key
from reliability.history import tables
from reliability.history.facts import VEHICLE_COLUMNS, Facts, read_facts
from reliability.history.findings import at_their_visits
from reliability.history.logs import LOGS, empty_log, read_latest, read_log, read_values
from reliability.stats.arrays import Floats, Ints

_Levels = dict[str, NDArray[np.str_]]


def read_history(depot_id: int | None = None) -> tables.History:
    """The live records of one depot, or of all of them."""
    logs = {log: read_log(log, depot_id) for log in LOGS}
    return assemble_history(read_facts(depot_id), logs)


def read_vehicle(vehicle_id: int) -> tables.History:
    logs = {log: read_log(log, None, where=Q(vehicle=vehicle_id)) for log in LOGS}
    return assemble_history(read_facts(None, [vehicle_id]), logs)


def read_last_inspections(
    facts: Facts, depot_id: int, equipment_ids: list[int], only: list[int] | None = None
) -> tables.History:
    """No records but the last inspection of each of these types on each vehicle."""
    latest = {"inspections": read_latest(depot_id, equipment_ids, only)}
    return assemble_history(facts, {log: empty_log(log) for log in LOGS} | latest)


def read_odometers(
    facts: Facts,
    depot_id: int,
    since: datetime,
    whole_for: list[int] | None = None,
    only: list[int] | None = None,
) -> tables.History:
    """No records but those of `read_values`."""
    logs = {log: read_values(log, depot_id, since, whole_for, only) for log in LOGS}
    return assemble_history(facts, logs)


def assemble_history(facts: Facts, read: Mapping[str, pd.DataFrame]) -> tables.History:
    vehicles, factors, model_names = _vehicles(facts)
    events, inspections, readings = (_on_depot_clocks(read[log], vehicles, facts) for log in LOGS)
    logs = {tables.READING: readings, tables.EVENT: events, tables.INSPECTION: inspections}
    odometers = _odometer_values(logs)
    events = at_their_visits(events, inspections)
    return tables.History(
        depots=tuple(tables.DepotFacts(**_frozen(depot)) for depot in facts["depots"]),
        equipment=tuple(_equipment(**_frozen(item)) for item in facts["equipment"]),
        vehicles=vehicles,
        events=tables.Events(
            vehicle=_ids(events["vehicle"]),
            time=events["time"].to_numpy(),
            time_known=events["time_known"].to_numpy(bool),
            equipment=_ids(events["equipment"]),
            kind=_ids(events["kind"]),
            found_at=_ids(events["found_at"]),
            returned=events["returned"].to_numpy(),
            out_until=_out_until(events),
        ),
        inspections=tables.Inspections(
            vehicle=_ids(inspections["vehicle"]),
            time=inspections["time"].to_numpy(),
            time_known=inspections["time_known"].to_numpy(bool),
            equipment=_ids(inspections["equipment"]),
            out_until=_after_hours_down(inspections),
        ),
        readings=tables.Readings(
            vehicle=odometers["vehicle"],
            time=odometers["time"],
            km=odometers["km"],
            new_odometer=odometers["new_odometer"],
            old_km=odometers["old_km"],
        ),
        factors=factors,
        model_names=model_names,
        sources=tables.Sources(
            event_id=_ids(events["id"]),
            event_open=events["tracks_return"].to_numpy(bool)
            & events["returned"].isna().to_numpy(),
            km_log=odometers["log"],
            km_id=odometers["id"],
        ),
        losses=_losses(events),
        statements=_statements(facts, vehicles),
        programme=facts.get("programme", ()),
        adopted=facts.get("adopted", ()),
        programmes=facts.get("programmes", ()),
    )


def _odometer_values(logs: dict[int, pd.DataFrame]) -> dict[str, NDArray[Any]]:
    """The records of every log that have one, as readings. `log` says where each is from."""
    chosen = {number: ~np.isnan(log["km"].to_numpy()) for number, log in logs.items()}
    counts = [int(rows.sum()) for rows in chosen.values()]

    def column(name: str, kind: type, absent: float = np.nan) -> NDArray[Any]:
        parts = []
        for (number, log), count in zip(logs.items(), counts, strict=True):
            values = log[name].to_numpy() if name in log else np.broadcast_to(absent, count)
            parts.append(values if len(values) == count else values[chosen[number]])
        return np.concatenate(parts, dtype=kind, casting="unsafe")

    return {
        "log": np.repeat(list(logs), counts),
        "new_odometer": column("new_odometer", bool, absent=0),
        **{name: column(name, np.int64) for name in ("id", "vehicle")},
        **{name: column(name, float) for name in ("time", "km", "old_km")},
    }


def _after_hours_down(log: pd.DataFrame) -> Floats:
    return np.asarray(log["time"] + log["hours_down"] / 24, np.float64)


def _out_until(events: pd.DataFrame) -> Floats:
    by_hours = np.where(events["returned"] > events["time"], np.nan, _after_hours_down(events))
    is_open = (events["tracks_return"] == 1) & events["returned"].isna()
    return np.where(is_open & np.isnan(by_hours), np.inf, by_hours)


def _losses(events: pd.DataFrame) -> tables.Losses:
    delay, cost = (np.nan_to_num(events[name].to_numpy()) for name in ("delay_minutes", "cost"))
    unplanned = events["kind"].to_numpy() != tables.REPLACEMENT
    vehicle, equipment = _ids(events["vehicle"]), _ids(events["equipment"])
    losses = tables.Losses(vehicle, events["time"].to_numpy(), equipment, delay, cost)
    return losses.take(unplanned & ((delay != 0) | (cost != 0)))


def _statements(facts: Facts, vehicles: tables.Vehicles) -> tables.Statements:
    ids, start, end, parked = np.array(facts.get("statements", []), np.int64).reshape(-1, 4).T
    owner = pd.Index(vehicles.id).get_indexer(pd.Index(ids))
    return tables.Statements(owner, start.astype(float), end.astype(float), parked == 1).take(
        owner >= 0
    )


def _frozen(value: Any) -> Any:
    """With the tuples that JSON makes into lists."""
    if isinstance(value, dict):
        return {name: _frozen(each) for name, each in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _equipment(interval_steps: tuple[Any, ...], **facts: Any) -> tables.EquipmentFacts:
    steps = tuple(tables.IntervalStep(*step) for step in interval_steps)
    spells = tuple(tables.TrialSpell(*spell) for spell in facts.pop("trial_spells", ()))
    return tables.EquipmentFacts(interval_steps=steps, trial_spells=spells, **facts)


def _vehicles(facts: Facts) -> tuple[tables.Vehicles, _Levels, dict[int, str]]:
    rows = pd.DataFrame(facts["vehicles"], columns=VEHICLE_COLUMNS)
    vehicles = tables.Vehicles(
        id=_ids(rows["id"]),
        number=rows["number"].to_numpy(np.str_),
        depot=_ids(rows["depot"]),
        model=_ids(rows["model"]),
        joined=rows["in_service"].to_numpy(np.float64),
        retired=rows["retired"].to_numpy(np.float64),
        joined_new=rows["joined_new"].to_numpy(bool),
        km_per_day=rows["km_per_day"].to_numpy(np.float64),
    )
    models = zip(vehicles.model.tolist(), rows["model__name"], strict=True)
    names = {model: name for model, name in models if model != tables.NO_ID}
    return vehicles, _levels_by_factor(list(rows["factors"])), names


def _levels_by_factor(recorded: list[dict[str, str]]) -> _Levels:
    """Names and levels that differ only in case take the spelling that comes first."""
    names: dict[str, str] = {}
    spellings: dict[tuple[str, str], str] = {}
    levels: dict[str, list[str]] = defaultdict(lambda: [""] * len(recorded))
    for position, factors in enumerate(recorded):
        for written, level in factors.items():
            name = names.setdefault(name_key(written), written)
            levels[name][position] = spellings.setdefault((name, name_key(level)), level)
    return {name: np.array(levels[name], np.str_) for name in sorted(levels, key=name_key)}


def _on_depot_clocks(log: pd.DataFrame, vehicles: tables.Vehicles, facts: Facts) -> pd.DataFrame:
    # A vehicle may move between two queries. The move queues a new run, so drop its rows here.
    log = log.assign(vehicle=pd.Index(vehicles.id).get_indexer(pd.Index(_ids(log["vehicle"]))))
    if not (known := log["vehicle"] >= 0).all():
        log = log[known]
    depot_ids = vehicles.depot[_ids(log["vehicle"])]
    for column in log.columns.intersection(["time", "returned"]):
        seconds = log[column].to_numpy(copy=True)
        for depot, zone in zip(facts["depots"], facts["time_zones"], strict=True):
            if zone != "UTC":
                rows = (depot_ids == depot["id"]) & ~np.isnan(seconds)
                seconds[rows] += _utc_offsets(seconds[rows], ZoneInfo(zone))
        log[column] = seconds / SECONDS_PER_DAY
    return log


def _utc_offsets(seconds: Floats, zone: ZoneInfo) -> Floats:
    utc = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    local = utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return np.asarray((local - utc).total_seconds(), np.float64)


def _ids(column: "pd.Series[Any]") -> Ints:
    if column.dtype.kind == "i":
        return np.asarray(column, np.int64)
    numbers = np.asarray(column, np.float64)
    unknown = np.isnan(numbers)
    return (np.where(unknown, tables.NO_ID, numbers) if unknown.any() else numbers).astype(np.int64)
