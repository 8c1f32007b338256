"""A programme holds for every depot, and depots may be in different time zones."""

from datetime import date
from zoneinfo import ZoneInfo

from django.utils import timezone

from fleet.access import everywhere
from fleet.models import Depot
from fleet.values.localtime import local_day


def todays() -> list[date]:
    """What each depot's calendar shows, the earliest first."""
    with everywhere():
        zones = set(Depot.objects.values_list("time_zone", flat=True)) or {"UTC"}
    return sorted(local_day(timezone.now(), ZoneInfo(zone)) for zone in zones)
