"""The stored findings as the records are now, so that a fixed item leaves the list at once."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

from fleet.models import Event, Exclusion, Inspection, OdometerReading, Vehicle
from reliability.analysis import tables
from reliability.studies.quality.findings import Candidate, Conflict, Gap, LoneVehicle, Pair

_LOGS = {tables.READING: OdometerReading, tables.EVENT: Event, tables.INSPECTION: Inspection}


def still_standing(check: str, listed: list[Any], exclusions: list[Exclusion]) -> list[Any]:
    readers: dict[str, Callable[[list[Any]], Iterable[Any]]] = {
        "duplicates": _duplicates,
        "gaps": partial(_gaps, exclusions=exclusions),
        "lone_vehicles": _lone_vehicles,
        "odometers": _conflicts,
        "open_events": _open_events,
    }
    return list(readers[check](listed)) if listed else []


def _duplicates(listed: list[Pair]) -> Iterator[tuple[Event, Event]]:
    pairs = [(each["first_id"], each["second_id"]) for each in listed]
    events = _live(Event, [pk for pair in pairs for pk in pair])
    return ((events[a], events[b]) for a, b in pairs if a in events and b in events)


def _open_events(listed: list[int]) -> Iterator[Event]:
    events = _live(Event, listed)
    return (events[pk] for pk in listed if pk in events and events[pk].is_open)


def _gaps(listed: list[Gap], exclusions: list[Exclusion]) -> Iterator[Gap]:
    return (gap for gap in listed if not _is_excluded(gap, exclusions))


def _live(log: Any, ids: Collection[int]) -> dict[int, Any]:
    if not ids:
        return {}
    related = ["vehicle__depot", *(["equipment"] if log is Event else [])]
    return dict(log.objects.live().select_related(*related).in_bulk(ids))


def _is_excluded(gap: Gap, exclusions: list[Exclusion]) -> bool:
    return any(
        each.depot_id in (None, gap["depot_id"])
        and str(each.since) <= gap["since"]
        and str(each.until) >= gap["until"]
        for each in exclusions
        if each.since
    )


def _lone_vehicles(listed: list[LoneVehicle]) -> Iterator[LoneVehicle]:
    """A merge asks for names, so a candidate gets the one that no other vehicle shares."""
    ids = [each["id"] for lone in listed for each in (lone, *lone["candidates"])]
    vehicles = Vehicle.objects.in_bulk(ids)
    for lone in listed:
        if (vehicle := vehicles.get(lone["id"])) and not vehicle.in_service:
            candidates: list[Candidate] = [
                {**each, "number": str(vehicles[each["id"]])}
                for each in lone["candidates"]
                if each["id"] in vehicles
            ]
            yield {**lone, "number": str(vehicle), "candidates": candidates}


def _conflicts(listed: list[Conflict]) -> Iterator[dict[str, Any]]:
    stored = {
        number: _live(log, [each["id"] for each in listed if each["log"] == number])
        for number, log in _LOGS.items()
    }
    for each in listed:
        record = stored[each["log"]].get(each["id"])
        if record and each["km"] in (record.odometer_km, getattr(record, "old_odometer_km", None)):
            yield {**each, "record": record}
