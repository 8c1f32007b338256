"""Reading the published schedule."""

from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property

from django.db.models import F, QuerySet

from fleet.models import Depot, EquipmentType, Vehicle
from fleet.values.references import reference_of
from fleet.values.rules import carrier_problems
from reliability.models.plan import Visit, VisitState


def published() -> QuerySet[Visit]:
    """Leaves out what was planned for after a vehicle's retirement."""
    visits = Visit.objects.filter(draft=None).select_related("vehicle__depot")
    return visits.exclude(
        state=VisitState.PLANNED, vehicle__retired__isnull=False, vehicle__retired__lt=F("date")
    )


def in_period(depot: Depot, since: date, until: date) -> QuerySet[Visit]:
    return published().filter(vehicle__depot=depot, date__range=(since, until))


def named_visits(orders: Collection[tuple[int, str]]) -> list[Visit]:
    """Those with these vehicles' ids and references."""
    theirs = published().filter(vehicle__in={vehicle for vehicle, _reference in orders})
    rows = theirs.order_by().values_list("pk", "vehicle", "uid") if orders else []
    ids = [pk for pk, vehicle, uid in rows if (vehicle, reference_of(uid)) in orders]
    return list(published().in_bulk(ids).values())


def finished_vehicles(done: QuerySet[Visit]) -> list[tuple[int, str, str, int]]:
    """Each vehicle's id and number, who closed its last visit, and its id. The latest first."""
    rows = done.order_by("-changed_at", "-pk").values_list(
        "vehicle", "vehicle__number", "closed_by", "pk"
    )
    latest: dict[int, tuple[int, str, str, int]] = {}
    for row in rows:
        latest.setdefault(row[0], row)
    return list(latest.values())


def is_overdue(visit: Visit) -> bool:
    return visit.state == VisitState.PLANNED and visit.date < visit.vehicle.depot.today()


class Catalogue:
    """The equipment types, read once for any number of visits."""

    @cached_property
    def _types(self) -> list[tuple[EquipmentType, set[int]]]:
        types = EquipmentType.objects.prefetch_related("vehicle_models")
        return [(each, each.carrier_ids()) for each in types]

    def version(self) -> list[tuple[int, str, list[int]]]:
        """Differs whenever the codes that a visit lists may."""
        return [(each.pk, each.code, sorted(ids)) for each, ids in self._types]

    def carried_by(self, vehicle: Vehicle) -> list[EquipmentType]:
        model_id = vehicle.model_id
        return [each for each, ids in self._types if not any(carrier_problems(model_id, ids))]

    def to_check(self, *visits: Visit) -> list[EquipmentType]:
        """At these visits of one vehicle. A type that it no longer carries drops out."""
        ids = {pk for visit in visits for pk in visit.equipment_ids}
        return [each for each in self.carried_by(visits[0].vehicle) if each.pk in ids]

    def to_replace(self, *visits: Visit) -> list[EquipmentType]:
        if not (ids := {pk for visit in visits for pk in visit.replaced_ids}):
            return []
        return [each for each in self.carried_by(visits[0].vehicle) if each.pk in ids]


def minutes_for(types: Iterable[EquipmentType]) -> float:
    return sum(each.inspection_minutes for each in types)
