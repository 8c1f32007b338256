"""One vehicle's page, with its history."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Count, F, Q, QuerySet, Value
from django.http import HttpRequest, HttpResponse

from fleet.models import LogRecord, Vehicle
from fleet.models.event import STILL_OUT, Kind
from fleet.views.base import RecordPage


class VehiclePage(RecordPage):
    model = Vehicle
    template_name = "fleet/vehicle.html"

    def get_permission_required(self) -> list[str]:
        shown = ("vehicle", "event", "inspection", "odometerreading")
        return [f"fleet.view_{name}" for name in shown]

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        vehicle = self.record
        events = vehicle.events.live().select_related("equipment")
        inspections = vehicle.inspections.live().select_related("equipment")
        logs = [events, inspections, vehicle.readings.live()]
        page = self.page_of(_timeline(logs))
        return self.show(
            vehicle=vehicle,
            counts=_counts_by_equipment(events),
            open_count=events.filter(STILL_OUT).count(),
            last_inspection=inspections.first(),
            last_odometer=_last_odometer(logs),
            page=page,
            history=_records(logs, list(page)),
        )


def _timeline(logs: Sequence[QuerySet[Any]]) -> QuerySet[Any, Any]:
    """Rows of (place in `logs`, id, time), newest first, so that the database does the paging."""
    first, *others = (
        log.order_by()
        .annotate(log=Value(place), at=F(log.model.time_fields[0]))
        .values_list("log", "id", "at")
        for place, log in enumerate(logs)
    )
    rows: QuerySet[Any, Any] = first.union(*others, all=True)
    return rows.order_by("-at", "log", "-id")


def _records(logs: Sequence[QuerySet[Any]], rows: list[tuple[int, int, Any]]) -> list[LogRecord]:
    found = [
        log.in_bulk([pk for source, pk, _ in rows if source == place])
        for place, log in enumerate(logs)
    ]
    return [found[place][pk] for place, pk, _ in rows if pk in found[place]]


def _counts_by_equipment(events: QuerySet[Any]) -> QuerySet[Any, Any]:
    counts = {kind: Count("id", filter=Q(kind=kind)) for kind in Kind.values}
    rows: QuerySet[Any, Any] = events.values("equipment__code", "equipment__name").annotate(
        **counts
    )
    return rows.order_by("-failure", "-fault", "equipment__code")


def _last_odometer(logs: Sequence[QuerySet[Any]]) -> LogRecord | None:
    latest = filter(None, (log.exclude(odometer_km=None).first() for log in logs))
    return max(latest, key=lambda record: record.moment, default=None)
