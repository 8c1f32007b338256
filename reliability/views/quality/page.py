"""The page of data quality: the stored findings as the records are now, and their effect."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.models import Depot, Event, Exclusion, Inspection, OdometerReading, Vehicle
from reliability.history import tables
from reliability.models import Run
from reliability.scheduling.overdue import overdue_records
from reliability.studies.quality.absences import unanswered
from reliability.studies.quality.findings import (
    MOST_LISTED,
    Candidate,
    Conflict,
    Gap,
    LoneVehicle,
    Pair,
    Quality,
)
from reliability.views.studies import StudyPage
from reliability.wording import rounded

_NEGLIGIBLE = 0.001
_LOGS = {tables.READING: OdometerReading, tables.EVENT: Event, tables.INSPECTION: Inspection}
_FIRST_ROWS, _PAGE_SIZE = 5, 15


class QualityPage(StudyPage):
    """Every check with its first rows or, with `check` in the address, that one page by page."""

    topic = "quality"
    template_name = "quality/page.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        self.exclusions = list(Exclusion.objects.select_related("equipment", "depot"))
        absences = unanswered((run.findings("absences") if run else None) or {})
        absent: dict[str, int] = {kind: len(each) for kind, each in absences.items()}
        depots, chosen = list(Depot.objects.all()), run.analysis.depot_id if run else None
        return {
            "overdue": overdue_records(each for each in depots if chosen in (None, each.pk)),
            "absent": absent | {"total": sum(absent.values())},
            "exclusions": self.exclusions,
            "depots": depots,
            "may_fix": self.request.user.has_perm("fleet.add_exclusion"),
            **super().content(run),
        }

    def illustrate(self, findings: Any) -> dict[str, Any]:
        check, page = self.request.GET.get("check", ""), None
        if check in findings:
            pages = Paginator(findings[check]["listed"], _PAGE_SIZE)
            page = pages.get_page(self.request.GET.get("page"))
            shown = {check: list(page)}
        else:
            shown = {name: found["listed"][:_FIRST_ROWS] for name, found in findings.items()}
        return {
            "conclusion": _conclusion(findings),
            "effects": _effects(findings),
            "listed": {
                name: _not_yet_mended(name, items, self.exclusions) for name, items in shown.items()
            },
            "page": page,
            "first_rows": _FIRST_ROWS,
            "most_listed": MOST_LISTED,
        }


def _conclusion(findings: Quality) -> list[str]:
    """The headline, then the finding that could move the fleet's rates most."""
    copies, gaps, lone = findings["duplicates"], findings["gaps"], findings["lone_vehicles"]
    still_open = findings["open_events"]
    count = sum(each["count"] for each in (copies, gaps, lone, still_open, findings["odometers"]))
    if not count:
        return [_("These five checks find nothing to fix in the records.")]
    share, text = max(
        (
            copies["overstated"],
            _("Possible duplicates matter most: rates may be up to %s too high."),
        ),
        (gaps["understated"], _("Empty months matter most: rates may be up to %s too low.")),
        (lone["understated"], _("Vehicles seen once matter most: rates may be up to %s too low.")),
        (still_open["understated"], _("Open events matter most: rates may be up to %s too low.")),
    )
    headline = ngettext(
        "%s thing in the records needs a look.", "%s things in the records need a look.", count
    )
    if share < _NEGLIGIBLE:
        return [headline % f"{count:,}", _("None moves the fleet's yearly rates by 0.1%.")]
    return [headline % f"{count:,}", text % _share(share)]


def _effects(findings: Quality) -> dict[str, str]:
    lone, still_open = findings["lone_vehicles"], findings["open_events"]
    return {
        "duplicates": _(
            "If all are copies, the rate of failures and faults is %s too high, and repairs look "
            "worse than they are."
        )
        % _share(findings["duplicates"]["overstated"]),
        "gaps": _(
            "They count as time in service with no failures. If the log was not kept then, the "
            "rates are %s too low."
        )
        % _share(findings["gaps"]["understated"]),
        "lone_vehicles": _(
            "Each counts as one of %(all)s vehicles, and adds time in service. If all are "
            "mistyped numbers, the rates are %(share)s too low."
        )
        % {"all": f"{lone['vehicles']:,}", "share": _share(lone["understated"])},
        "odometers": _(
            "Of %s odometer values, these do not fit their neighbours. The distance around them "
            "is estimated from the other values. Rates by time are not affected."
        )
        % f"{findings['odometers']['values']:,}",
        "open_events": _(
            "Their downtime is not known, so the %(days)s vehicle-days since count as time in "
            "service. If the vehicles stood all that time, the rates are %(share)s too low."
        )
        % {
            "days": f"{still_open['vehicle_days']:,.0f}",
            "share": _share(still_open["understated"]),
        },
    }


def _share(share: float) -> str:
    return _("under 0.1%") if share < _NEGLIGIBLE else f"{rounded(100 * share)}%"


def _not_yet_mended(check: str, listed: list[Any], exclusions: list[Exclusion]) -> list[Any]:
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
