"""Open visits as staff see them: one job sheet for a vehicle, with all that is due on it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

from django.db.models import QuerySet

from fleet.access import is_limited
from fleet.models import Depot, EquipmentType, Event
from fleet.models.event import STILL_OUT
from reliability.models import Analysis
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits.published import Catalogue, minutes_for, published
from reliability.scope import Scope


@dataclass(frozen=True)
class JobSheet:
    visit: Visit
    equipment: list[EquipmentType]
    look_only: list[EquipmentType]
    overdue_since: date | None
    out_of_service: bool
    replace: list[EquipmentType]
    replacing_minutes: float
    service: str

    @property
    def minutes(self) -> float:
        return minutes_for(self.equipment) + self.replacing_minutes


def open_visits(depot: Depot) -> QuerySet[Visit]:
    visits = published().filter(vehicle__depot=depot, state=VisitState.PLANNED)
    return visits.exclude(vehicle__retired__lt=depot.today())


def first_days(visits: QuerySet[Visit]) -> dict[int, date]:
    """Each vehicle's earliest day, in the visits' order. Far cheaper than reading the visits."""
    days: dict[int, date] = {}
    for vehicle_id, day in visits.values_list("vehicle", "date"):
        days.setdefault(vehicle_id, day)
    return days


def soonest(visits: QuerySet[Visit], count: int) -> QuerySet[Visit]:
    """Ordered by draft first, though none has one, so that PostgreSQL can use the index."""
    return visits.order_by("draft_id", *Visit._meta.ordering or ())[:count]


def grouped(visits: Iterable[Visit], today: date) -> list[list[Visit]]:
    """A vehicle's visits up to today go together, and later ones by their day."""
    groups = defaultdict(list)
    for visit in visits:
        groups[visit.vehicle_id, max(visit.date, today)].append(visit)
    return list(groups.values())


def job_sheets(groups: Iterable[Sequence[Visit]], today: date) -> list[JobSheet]:
    catalogue, failing_after_inspection = Catalogue(), cache(_failing_after_inspection)
    out = set(Event.objects.filter(STILL_OUT).order_by().values_list("vehicle", flat=True))
    sheets = []
    for visits in groups:
        first, last = min(visit.date for visit in visits), max(visits, key=_order)
        types = catalogue.to_check(*visits)
        delicate = failing_after_inspection(
            Scope(last.vehicle.depot_id) if is_limited() else Scope()
        )
        look_only = [each for each in types if each.code in delicate]
        replace = catalogue.to_replace(*visits)
        minutes = {job["equipment"]: job["minutes"] for one in visits for job in one.replacements}
        sheets.append(
            JobSheet(
                last,
                types,
                look_only,
                first if first < today else None,
                last.vehicle_id in out,
                replace,
                sum(minutes[each.pk] for each in replace),
                max(visits, key=lambda visit: len(visit.equipment_ids)).service,
            )
        )
    return sheets


def _order(visit: Visit) -> tuple[date, int]:
    return visit.date, visit.pk


def _failing_after_inspection(scope: Scope) -> set[str]:
    """The codes of the types that the last analysis found to fail more just after an inspection."""
    run = Analysis.find_run(scope)
    found = run.recommendations() if run else []
    return {each["equipment"] for each in found if each["running_in_after_inspection"]}
