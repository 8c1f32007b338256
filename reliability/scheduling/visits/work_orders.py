"""The open visits as work orders for another system. `returned` takes them back."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.exporting.jobs import Contents
from fleet.exporting.spreadsheets import Cell
from fleet.importing.definitions import PLAN_COLUMNS
from fleet.models import Depot
from fleet.models.event import Kind
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits.published import Catalogue, published

# The day of the work stays empty until it is done, so this file by itself records nothing.
_HEADERS = (
    *("reference", "vehicle", "depot", "kind", "equipment", "description"),
    *PLAN_COLUMNS,
    *("occurred_at", "odometer_km", "labour_hours"),
)


def work_order_contents(
    depot_id: int | None = None, first_day: str | None = None, last_day: str | None = None
) -> Contents:
    """A period that holds today also holds what is overdue."""
    since = date.fromisoformat(first_day) if first_day else date.min
    until = date.fromisoformat(last_day) if last_day else date.max
    wanted = Q(pk__in=[])
    for depot in Depot.objects.filter(**{"pk": depot_id} if depot_id else {}):
        today = depot.today()
        period = (date.min if since <= today <= until else since, until)
        wanted |= Q(vehicle__depot=depot, date__range=period) & ~Q(vehicle__retired__lt=today)
    visits = published().filter(wanted, state=VisitState.PLANNED)
    return Contents([visits], lambda: [("work_orders", (_HEADERS, _rows(visits.iterator())))])


def _rows(visits: Iterable[Visit]) -> Iterator[Sequence[Cell]]:
    """One for a visit's inspection, and one for each of its replacements."""
    catalogue = Catalogue()
    for visit in visits:
        minutes = {job["equipment"]: job["minutes"] for job in visit.replacements}
        jobs = []
        if types := catalogue.to_check(visit):
            is_whole = types == catalogue.carried_by(visit.vehicle)
            codes = "all" if is_whole else "; ".join(each.code for each in types)
            title = _("Service %s") % visit.service if visit.service else _("Inspection")
            words = f"{title}: {', '.join(each.title for each in types)}"
            jobs.append(("inspection", codes, words, visit.minutes - sum(minutes.values())))
        jobs += [
            (Kind.REPLACEMENT.value, each.code, _("Replace: %s") % each.title, minutes[each.pk])
            for each in catalogue.to_replace(visit)
        ]
        order = visit.reference, visit.vehicle.number, visit.vehicle.depot.name
        for *job, planned in jobs:
            yield (*order, *job, visit.date, round(planned), None, None, None)
