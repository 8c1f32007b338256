"""Between a depot's clock and the aware times that are stored."""

from datetime import UTC, date, datetime, time
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

SECONDS_PER_DAY = 86_400


@cache
def zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def to_instant(moment: date | datetime, zone: ZoneInfo) -> datetime:
    """The moment in UTC. A date means the start of that day, and a naive time the depot's clock.

    A time that the clocks skip moves forward, and one that they repeat is the first.
    """
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time.min)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone, fold=0)
    return moment.astimezone(UTC)


def clock_time(instant: datetime, zone: ZoneInfo) -> datetime:
    """What the depot's clock showed, as a naive time."""
    return instant.astimezone(zone).replace(tzinfo=None)


def local_day(instant: datetime, zone: ZoneInfo) -> date:
    return instant.astimezone(zone).date()


def return_instant(returned: date | datetime, left: datetime, zone: ZoneInfo) -> datetime:
    """As `to_instant`, but a return dated on the day of leaving, with no time, is not before it."""
    if not isinstance(returned, datetime) and returned == local_day(left, zone):
        return left
    return to_instant(returned, zone)
