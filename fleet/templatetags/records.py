"""The filters and tags for records, and for the tabs between pages."""

from datetime import date
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from fleet.access import allowed_depots
from fleet.models import Depot, Inspection
from fleet.records.odometers import distance_text
from fleet.values.localtime import local_day
from fleet.views.routes import finding_url, record_url, vehicle_query

register = template.Library()
register.filter("page_url", record_url)
register.filter("as_query", vehicle_query)
register.filter("distance", distance_text)
register.filter("finding_url", finding_url)


@register.filter
def depot_day(record: Inspection) -> date:
    return local_day(record.moment, record.zone)


@register.filter
def amount(number: float) -> str:
    """184230.0 as 184,230, and 12.5 as 12.5."""
    return f"{number:,.12g}"


@register.simple_tag
def depots_to_choose() -> list[Depot]:
    """Those of an account that is limited to more than one."""
    return list(Depot.objects.all()) if len(allowed_depots() or ()) > 1 else []


@register.filter
def odometer(record: Any) -> str:
    km = getattr(record, "odometer_km", None)
    return "" if km is None else distance_text(km, record.vehicle)


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, route: str, *args: int, query: str = "") -> str:
    """A link that is marked as current on its own page."""
    address = reverse(route, args=args)
    current = mark_safe(' aria-current="page"') if address == context["request"].path else ""
    if query:
        address += "?" + query.removeprefix("?")
    return format_html('<a href="{}"{}>{}</a>', address, current, label)
