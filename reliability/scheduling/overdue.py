"""The depots whose records are overdue today. It reads what the analysis stored, and no log."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

from django.db.models import Exists, F, Q
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _

from fleet.models import Depot, Event, Inspection
from fleet.models.event import Kind
from fleet.values.localtime import to_instant
from reliability.models import Analysis, Inflow
from reliability.scope import Scope

Log = Literal["records", "failures", "inspections"]
# A silence is no longer news after the first. A log with no known pace has ended after the second.
_STALE_NEWS, _WITHOUT_A_PACE = timedelta(days=90), timedelta(days=30)


@dataclass(frozen=True)
class Overdue:
    """`is_old` marks a log that ended long ago, or was imported only to be looked at."""

    depot: Depot
    log: Log
    last_day: date
    is_old: bool

    @property
    def key(self) -> str:
        """The same for as long as this silence lasts."""
        return f"{self.depot.pk}-{self.log}-{self.last_day}"

    @property
    def hides_visits(self) -> bool:
        """Whether visits after `last_day` may have been done, with no record of it yet."""
        return self.log != "failures" and not self.is_old

    @property
    def text(self) -> str:
        return describe(self.log, self.is_old, str(self.depot), self.last_day)


def describe(log: Log, is_old: bool, depots: str, last_day: date) -> str:
    if log == "failures":
        text = _(
            "No line failure is logged at %(depot)s after %(day)s, though other records go on. "
            "The rates leave out the time since."
        )
    elif log == "inspections":
        text = _(
            "No inspection is logged at %(depot)s after %(day)s, though other records go on. "
            "Services since then count neither as late nor as on time."
        )
    elif is_old:
        text = _("The records of %(depot)s end on %(day)s. Nothing since then is counted.")
    else:
        text = _(
            "Records are overdue from %(depot)s: the last is of %(day)s. The figures leave out the "
            "time since."
        )
    return text % {"depot": depots, "day": format_date(last_day, "j M Y")}


def overdue_records(depots: Iterable[Depot]) -> list[Overdue]:
    """In one query, and two more while new records wait for the analysis."""
    behind = Analysis.objects.filter(key=Scope().key, run__revision__lt=F("revision"))
    inflows = {each.depot_id: each for each in Inflow.objects.annotate(is_behind=Exists(behind))}
    found = [
        each
        for depot in depots
        if depot.pk in inflows
        for each in _of_depot(depot, inflows[depot.pk], inflows.values())
    ]
    if any(each.is_behind for each in inflows.values()):
        resumed = _resumed([each for each in found if not each.is_old])
        found = [each for each in found if (each.depot.pk, each.log) not in resumed]
    return found


def _of_depot(depot: Depot, inflow: Inflow, all_inflows: Iterable[Inflow]) -> Iterator[Overdue]:
    today = depot.today()
    is_live = inflow.was_live or any(each.due and today <= each.due for each in all_inflows)
    if today > (inflow.due or inflow.last_day + _WITHOUT_A_PACE):
        is_news = is_live and inflow.due and today - inflow.due <= _STALE_NEWS
        yield Overdue(depot, "records", inflow.last_day, is_old=not is_news)
        return
    for log, written in sorted(inflow.stopped.items()):
        day = date.fromisoformat(written)
        yield Overdue(depot, log, day, is_old=today - day > 2 * _STALE_NEWS)


def _resumed(found: list[Overdue]) -> set[tuple[int, Log]]:
    """Those with a newer record, which the analysis has yet to see."""

    def newer(log: Any, names: tuple[Log, ...]) -> Any:
        wanted = Q(pk__in=[])
        for each in found:
            if each.log in names:
                after = to_instant(each.last_day + timedelta(days=1), each.depot.zone)
                since = {f"{log.time_fields[0]}__gte": after}
                kind = {"kind": Kind.FAILURE} if each.log == "failures" else {}
                wanted |= Q(vehicle__depot=each.depot, **since, **kind)
        rows = log.objects.live().filter(wanted).order_by()
        return rows.values_list("vehicle__depot", flat=True).distinct()

    logs: dict[Any, tuple[Log, ...]] = {
        Event: ("records", "failures"),
        Inspection: ("records", "inspections"),
    }
    return {(pk, name) for log, names in logs.items() for pk in newer(log, names) for name in names}
