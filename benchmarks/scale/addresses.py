"""The pages and API routes that are timed, with values that the open site holds."""

from collections import Counter
from datetime import timedelta
from urllib.parse import urlencode

from django.db.models import Count

from fleet.models import Depot, EquipmentType, Event, Vehicle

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
    for name in ("page 20", "one type", "a month"):
        found[f"inspections: {name}"] = f"/inspections/?{urlencode(filters[name])}"
    found["data-quality: one check"] = "/data-quality/?check=duplicates"
    found["events: still out"] = "/events/?open=true"
    found["vehicles: search"] = f"/vehicles/?search={vehicle.number}"
    return found


def _commonest_word() -> str:
    """The demo's events have no description, so their equipment's name stands in."""
    texts = Event.objects.values_list("description", "equipment__name")[:1000]
    words = Counter(word for own, name in texts for word in (own or name).split())
    return max(words, key=words.__getitem__)
