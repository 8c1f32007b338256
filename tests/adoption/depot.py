"""Brakes every 7 days and doors every 28, and programmes to put in their place."""

import html
import re

from fleet.models import Depot, EquipmentType
from reliability.models import Plan
from reliability.scheduling.plans.assignments import assignments_for
from tests import factories
from tests.schedule.depot import day


def two_types(**brakes):
    factories.vehicle()
    first = factories.equipment("BRK", **{"interval_days": 7, "inspection_minutes": 30} | brakes)
    return first, factories.equipment("DOOR", interval_days=28, inspection_minutes=15)


def variant(*levels, models=None, months=None, **facts):
    """Each level is its days, and then the codes that it adds."""
    services = [
        {
            "name": "ABCDE"[at],
            "every_days": days,
            "every_km": None,
            "due": "days",
            "at_most_days": None,
            "equipment": codes,
            "equipment_ids": [EquipmentType.named(code).pk for code in codes],
            "minutes": 5,
        }
        | facts
        for at, (days, *codes) in enumerate(levels)
    ]
    return {"model_ids": models, "months": months, "services": services}


def intervals():
    """Less the type that `log_events` adds."""
    return dict(EquipmentType.objects.exclude(code="TED").values_list("code", "interval_days"))


def assigned():
    """Each assignment's days by code, its dates, and whether it only shortens."""
    return [
        (
            {code: s["every_days"] for s in each.variant["services"] for code in s["equipment"]},
            each.since,
            each.until,
            each.only_shortens,
        )
        for each in assignments_for(Plan(depot=Depot.default(), since=day(0), days=60))
    ]


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.content.decode())).split())


def as_shown(page):
    """What the page's form would send untouched."""
    return {each.name: each.value() for each in page.context["form"] if each.value() is not None}
