"""The schedule as a workbook and as a calendar."""

from collections.abc import Hashable, Iterable
from datetime import date, timedelta
from functools import cache

import icalendar
from django.utils.translation import gettext as _

from fleet.exporting.jobs import Contents
from fleet.exporting.spreadsheets import Table
from fleet.models import Depot
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits.published import Catalogue, in_period, is_overdue
from reliability.scheduling.visits.work_list import open_visits

_END = b"END:VCALENDAR\r\n"
# A calendar must hold a component (RFC 5545, 3.6). This one puts nothing in anybody's diary.
_UNUSED_ZONE = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)


def schedule_contents(depot_id: int, first_day: str, last_day: str) -> Contents:
    """A period that holds today also holds what is overdue."""
    depot = Depot.objects.get(pk=depot_id)
    since, until = date.fromisoformat(first_day), date.fromisoformat(last_day)
    visits = in_period(depot, since, until)
    if since <= depot.today() <= until:
        visits |= open_visits(depot).filter(date__lt=since)
    return Contents([visits], lambda: [(_("Schedule"), _table(visits.iterator()))])


def _table(visits: Iterable[Visit]) -> Table:
    catalogue = Catalogue()
    headers = [_("Date"), _("Vehicle"), _("Depot"), _("Equipment"), _("Minutes"), _("State")]
    headers += [_("Done on"), _("Closed by"), _("Reason"), _("Replacements")]
    rows = (
        [
            visit.date,
            visit.vehicle.number,
            visit.vehicle.depot.name,
            ", ".join(each.code for each in catalogue.to_check(visit)),
            visit.minutes,
            _("Overdue") if is_overdue(visit) else visit.get_state_display(),
            visit.done_on,
            visit.closed_by,
            visit.reason,
            ", ".join(each.code for each in catalogue.to_replace(visit)),
        ]
        for visit in visits
    )
    return headers, rows


def schedule_calendar(depot: Depot, visits: Iterable[Visit]) -> bytes:
    calendar, catalogue = icalendar.Calendar(), Catalogue()
    calendar.add("prodid", "-//Depotcast//Schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _one_line(_("Inspections: %s") % depot.name))
    titles = {
        VisitState.PLANNED.value: _("Inspect %s"),
        VisitState.DONE.value: _("Done: %s"),
        VisitState.WAIVED.value: _("Waived: %s"),
    }
    # The library takes most of the time, and most lines repeat, so it writes each one once.
    line = cache(_content_line)
    descriptions: dict[Hashable, bytes] = {}
    parts = [bytes(calendar.to_ical()).removesuffix(_END)]
    for visit in visits:
        work = (
            visit.vehicle.model_id,
            visit.minutes,
            tuple(visit.replaced_ids),
            *visit.equipment_ids,
        )
        if work not in descriptions:
            lines = [_one_line(str(each)) for each in catalogue.to_check(visit)]
            lines += [_one_line(_("Replace: %s") % each) for each in catalogue.to_replace(visit)]
            text = "\n".join([*lines, _("%.0f min") % visit.minutes])
            descriptions[work] = line("description", text)
        changed = visit.changed_at.replace(microsecond=0)
        parts += [
            f"BEGIN:VEVENT\r\nUID:{visit.uid}\r\n".encode(),
            line("dtstamp", changed),
            line("last-modified", changed),
            line("dtstart", visit.date),
            line("dtend", visit.date + timedelta(days=1)),
            line("summary", _one_line(titles[visit.state] % visit.vehicle.number)),
            descriptions[work],
            line("status", "CANCELLED" if visit.state == VisitState.WAIVED else "CONFIRMED"),
            b"TRANSP:TRANSPARENT\r\nEND:VEVENT\r\n",
        ]
    if not descriptions:
        parts.append(_UNUSED_ZONE)
    return b"".join([*parts, _END])


def _content_line(name: str, value: str | date) -> bytes:
    event = icalendar.Event()
    event.add(name, value)
    return bytes(event.to_ical()).removeprefix(b"BEGIN:VEVENT\r\n").removesuffix(b"END:VEVENT\r\n")


def _one_line(text: str) -> str:
    """iCalendar has no escape for control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
