"""The rules that relate one value of a record to another.

They take plain values and run no query, so the forms, the API and the importer all call them.
Rules about a single value are the validators of the model fields.
"""

from collections.abc import Collection, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.values.localtime import local_day

EARLIEST = datetime(1900, 1, 1, tzinfo=UTC)
# A phone's clock may run a little ahead of the server's.
CLOCK_SKEW = timedelta(minutes=5)
# An older open event may be a return that nobody logged. Ending it now would count all the time
# since as downtime, so someone must give its date.
LONGEST_LIKELY_OUTAGE = timedelta(days=30)


class Problem(NamedTuple):
    field: str
    message: str


def refuse(problems: Iterable[Problem]) -> None:
    messages: dict[str, list[str]] = {}
    for field, message in problems:
        messages.setdefault(field, []).append(message)
    if messages:
        raise ValidationError(messages)


def moment_problems(
    field: str, moment: datetime, zone: ZoneInfo, now: datetime
) -> Iterator[Problem]:
    if moment < EARLIEST:
        yield Problem(field, _("This is before 1900. Check the year."))
    elif moment > now + CLOCK_SKEW:
        message = _("This is in the future: it is now %(now)s at the depot (%(zone)s).")
        shown = f"{now.astimezone(zone):%Y-%m-%d %H:%M}"
        yield Problem(field, message % {"now": shown, "zone": zone.key})


def service_problems(
    field: str, day: date, in_service: date | None, retired: date | None
) -> Iterator[Problem]:
    """An event or inspection falls between the vehicle's first and last day, both included."""
    if in_service and day < in_service:
        yield Problem(field, _("This is before the vehicle joined the fleet on %s.") % in_service)
    if retired and day > retired:
        yield Problem(field, _("This is after the vehicle was retired on %s.") % retired)


def dated_record_problems(
    field: str,
    moment: datetime,
    zone: ZoneInfo,
    now: datetime,
    in_service: date | None,
    retired: date | None,
) -> Iterable[Problem]:
    return list(moment_problems(field, moment, zone, now)) or service_problems(
        field, local_day(moment, zone), in_service, retired
    )


def return_problems(
    left: datetime, returned: datetime, zone: ZoneInfo, now: datetime
) -> Iterator[Problem]:
    if returned < left:
        yield Problem("returned_at", _("The vehicle cannot return before it left."))
    else:
        yield from moment_problems("returned_at", returned, zone, now)


def carrier_problems(model_id: int | None, carrier_ids: Collection[int]) -> Iterator[Problem]:
    """No carriers means every model. A vehicle of unknown model gets the benefit of the doubt."""
    if carrier_ids and model_id is not None and model_id not in carrier_ids:
        yield Problem("equipment", _("This vehicle's model does not carry this equipment."))


def vehicle_date_problems(
    in_service: date | None,
    retired: date | None,
    first_record: date | None = None,
    last_record: date | None = None,
) -> Iterator[Problem]:
    if in_service and retired and retired < in_service:
        yield Problem("retired", _("A vehicle cannot be retired before it joined the fleet."))
    elif retired and last_record and retired < last_record:
        yield Problem("retired", _("The vehicle has a later record, on %s.") % last_record)
    if in_service and first_record and in_service > first_record:
        yield Problem("in_service", _("The vehicle has an earlier record, on %s.") % first_record)


def number_problems(
    in_service: date | None,
    retired: date | None,
    others: Iterable[tuple[date | None, date | None]],
) -> Iterator[Problem]:
    """Vehicles hold a number in turn. `others` are the first and last days of its other holders.

    One may take the number on the last day of the one before. A day left empty has no limit.
    """
    for first, last in others:
        follows = in_service and last and in_service >= last
        precedes = retired and first and retired <= first
        if not (follows or precedes) or (first and first == in_service):
            yield _number_clash(in_service, first, last)
            return


def _number_clash(in_service: date | None, first: date | None, last: date | None) -> Problem:
    if first and in_service and in_service < first:
        message = _(
            "Another vehicle has this number from %s. "
            "Give this one a retirement date on or before that day, or another number."
        )
        return Problem("retired", message % first)
    if last is None:
        message = _(
            "A vehicle in the fleet has this number. Retire or renumber that one first, "
            "or give this one another number."
        )
        return Problem("number", message)
    message = _(
        "Another vehicle had this number until %(last)s. "
        "Give the day that this one joined the fleet, %(earliest)s or later."
    )
    earliest = last + timedelta(days=1) if first == last else last
    return Problem("in_service", message % {"last": last, "earliest": earliest})


def period_problems(since: date | None, until: date | None) -> Iterator[Problem]:
    if since and until and until < since:
        yield Problem("until", _("The last day is before the first."))


def interval_limit_problems(shortest: int | None, longest: int | None) -> Iterator[Problem]:
    if shortest and longest and shortest > longest:
        message = _("The minimum interval is longer than the maximum of %d days.") % longest
        yield Problem("min_interval_days", message)
