"""The links of the main navigation, and which of them the open page belongs under."""

from typing import NamedTuple

from django import template
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

register = template.Library()

# How the name of a page's route starts, and the route of its link. The first match counts.
_SECTIONS = [
    (("today", "visit-", "job-sheets", "out-of-service"), "today"),
    (("event-add",), "event-add"),
    (("programme", "trial"), "programme"),
    (("schedule",), "schedule"),
    (("event-", "inspection-", "reading-"), "event-list"),
    (("vehicle-", "model-", "depot-", "labels"), "vehicle-list"),
    (("equipment-list", "equipment-add", "equipment-edit", "equipment-delete"), "vehicle-list"),
    (("overview", "equipment-"), "overview"),
    (("import",), "imports"),
]


class Link(NamedTuple):
    label: str
    address: str
    is_current: bool
    folds_on_a_phone: bool


@register.simple_tag
def main_links(request: HttpRequest) -> list[Link]:
    name = (request.resolver_match and request.resolver_match.url_name) or ""
    current = next((route for starts, route in _SECTIONS if name.startswith(starts)), None)
    links = [
        (_("Today"), "today", "", False),
        (_("Log an event"), "event-add", "fleet.add_event", False),
        (_("Advice"), "overview", "", True),
        (_("Programme"), "programme", "", True),
        (_("Schedule"), "schedule", "", True),
        (_("Records"), "event-list", "", True),
        (_("Fleet"), "vehicle-list", "", True),
        (_("Import"), "imports", "fleet.import_records", True),
    ]
    return [
        Link(label, reverse(route), route == current, folds)
        for label, route, permission, folds in links
        if not permission or request.user.has_perm(permission)
    ]


@register.simple_tag
def programme_links(request: HttpRequest, scope_query: str) -> list[Link]:
    links = [
        (_("Proposal"), reverse("programme"), scope_query),
        (_("Today's programme"), reverse("programme-today"), ""),
        (_("History"), reverse("programme-history"), ""),
        (_("Seasons"), reverse("programme-seasons"), scope_query),
        (_("Trials"), reverse("trials"), ""),
    ]
    return [Link(label, path + query, path == request.path, False) for label, path, query in links]
