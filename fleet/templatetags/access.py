from django import template

from fleet.access import allowed_depots
from fleet.models import Depot

register = template.Library()


@register.simple_tag
def depots_to_choose() -> list[Depot]:
    """Those of an account that is limited to more than one."""
    return list(Depot.objects.all()) if len(allowed_depots() or ()) > 1 else []
