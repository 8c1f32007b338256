from django import template

from fleet.records.odometers import distance_text
from fleet.views.routes import record_url, vehicle_query

register = template.Library()
register.filter("page_url", record_url)
register.filter("as_query", vehicle_query)
register.filter("distance", distance_text)


@register.filter
def amount(number: float) -> str:
    """184230.0 as 184,230, and 12.5 as 12.5."""
    return f"{number:,.12g}"
