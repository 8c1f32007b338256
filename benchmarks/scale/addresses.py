"""The pages and API routes that are timed, with values that the open site holds."""

from collections import Counter
from datetime import timedelta
from urllib.parse import urlencode

from django.db.models import Count

from fleet.api.paging import write_cursor
from fleet.api.views.changes import cursor_at, database_mark
from fleet.db.changes import commits
from fleet.db.changes.commits import Moment
from fleet.db.changes.reading import Position
from fleet.models import LOGS, ChangedRange, Depot, EquipmentType, Event, Vehicle

# The names of the addresses that never count a log, and so have a stricter goal.
UNCOUNTED = ("API cursor", "API changes")
_EQUIPMENT_TABS = ("what-if", "running-in", "season", "group-reliability", "life", "repairs")
_ADVICE = ("indicators", "programme", "exports/report", "forecast")
_PLAIN = (*_ADVICE, "availability", "comparisons", "influence", "data-quality", "today")
_LISTS = ("events", "inspections", "odometer-readings", "vehicles")


def addresses() -> dict[str, str]:
    depot = Depot.default()
    vehicle = Vehicle.objects.filter(depot=depot).earliest("pk")
    commonest = EquipmentType.objects.annotate(count=Count("events")).latest("count", "pk")
    today = depot.today()
    filters: dict[str, dict[str, object]] = {
        "page 20": {"page": 20},
        "one vehicle": {"vehicle": vehicle.number},
        "one depot": {"depot": depot.name},
        "one type": {"equipment": commonest.code},
        "a month": {"since": today - timedelta(days=90), "until": today - timedelta(days=60)},
        "search for a type": {"search": commonest.code},
        "search for a common word": {"search": _commonest_word()},
        "search for a vehicle": {"search": vehicle.number},
        "search with no match": {"search": "zeppelin"},
    }
    found = {"overview": "/", "equipment": f"/equipment/{commonest.pk}/"}
    found |= {f"equipment: {tab}": f"/equipment/{commonest.pk}/{tab}/" for tab in _EQUIPMENT_TABS}
    found |= {name: f"/{name}/" for name in (*_PLAIN, "out-of-service")}
    found |= {"vehicle": f"/vehicles/{vehicle.pk}/", "log form": "/events/add/"}
    found |= {"schedule": "/schedule/", "schedule: page 2": "/schedule/?page=2"}
    found["schedule: one vehicle"] = f"/schedule/?vehicle={vehicle.number}"
    found["API recommendations"] = "/api/v1/recommendations/"
    for title, root in (("", ""), ("API ", "/api/v1")):
        found |= {f"{title}{name}": f"{root}/{name}/" for name in _LISTS}
        for name, query in filters.items():
            found[f"{title}events: {name}"] = f"{root}/events/?{urlencode(query)}"
    found |= _by_cursor(filters)
    for name in ("page 20", "one type", "a month"):
        found[f"inspections: {name}"] = f"/inspections/?{urlencode(filters[name])}"
    found["data-quality: one check"] = "/data-quality/?check=duplicates"
    found["events: still out"] = "/events/?open=true"
    found["vehicles: search"] = f"/vehicles/?search={vehicle.number}"
    return found


def _by_cursor(filters: dict[str, dict[str, object]]) -> dict[str, str]:
    route = "/api/v1/events/"
    middle = Event.objects.all()[Event.objects.count() // 2]
    deep = write_cursor([str(middle.occurred_at), str(middle.pk)], route)
    found = {f"API cursor: {name}": f"/api/v1/{name}/?cursor=start" for name in _LISTS}
    found["API cursor: events, half way"] = f"{route}?cursor={deep}"
    for name, query in filters.items():
        if "page" not in query:
            found[f"API cursor: events, {name}"] = f"{route}?cursor=start&{urlencode(query)}"
    now, added = commits.now(), ChangedRange.objects.filter(kind="event").earliest("pk")
    positions = {
        "a new reader, half way": Position(now, kinds_to_list=len(LOGS), after=middle.pk),
        "an import's events": Position(Moment(0), until=now, place=commits.place_of(added)),
        "nothing new": Position(now),
    }
    for name, position in positions.items():
        cursor = cursor_at(position, database_mark())
        found[f"API changes: {name}"] = f"/api/v1/changes/?cursor={cursor}"
    return found


def _commonest_word() -> str:
    """The demo's events have no description, so their equipment's name stands in."""
    texts = Event.objects.values_list("description", "equipment__name")[:1000]
    words = Counter(word for own, name in texts for word in (own or name).split())
    return max(words, key=words.__getitem__)
