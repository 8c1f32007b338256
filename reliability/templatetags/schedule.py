"""What the schedule has to say on other pages."""

from typing import Any

from django import template
from django.db.models import Min

from fleet.models import Depot, EquipmentType, Vehicle
from fleet.values.names import name_key
from reliability.models import ReplacementAge, ShorterInterval

register = template.Library()
_SHOWN = 50


@register.inclusion_tag("visits/passed_limits.html", takes_context=True)
def passed_limits(
    context: Any, depot: Depot | None = None, search: str = "", unfolded: int = 3
) -> dict[str, Any]:
    """Of one depot, or of all that the account may see."""
    if not EquipmentType.with_mandatory_limit().exists():
        return {}
    # Here, so that only a site with limits loads pandas for this.
    from reliability.scheduling.visits.passed_limits import passed_limits as find
    from reliability.scheduling.visits.work_list import open_visits

    notices = []
    for each in [depot] if depot else Depot.objects.all():
        over = [one for one in find(each) if not search or name_key(search) in name_key(one.number)]
        if over:
            visits = open_visits(each).filter(vehicle__in=[one.id for one in over[:_SHOWN]])
            booked = dict(visits.order_by().values_list("vehicle").annotate(Min("date")))
            rows = [(one, booked.get(one.id)) for one in over[:_SHOWN]]
            some_wait = any(day is None or day > each.today() for _one, day in rows)
            notices.append(
                {
                    "depot": each,
                    "count": len(over),
                    "first": rows[:unfolded],
                    "rest": rows[unfolded:],
                    "some_wait": some_wait,
                }
            )
    return {"notices": notices, "perms": context["perms"], "most": _SHOWN}


@register.inclusion_tag("orders/shorter_list.html", takes_context=True)
def shorter_intervals(context: Any, vehicle: Vehicle) -> dict[str, Any]:
    orders = list(ShorterInterval.objects.filter(vehicle=vehicle).select_related("vehicle__depot"))
    titles = {each.pk: each.title for each in EquipmentType.objects.all()} if orders else {}
    rows = [(one, [titles[pk] for pk in one.equipment_ids if pk in titles]) for one in orders]
    return {
        "running": [row for row in rows if row[0].is_running],
        "past": [row for row in rows if not row[0].is_running],
        **{name: context.get(name) for name in ("perms", "csrf_token")},
    }


@register.inclusion_tag("orders/age_history.html", takes_context=True)
def replacement_age(context: Any, equipment: EquipmentType) -> dict[str, Any]:
    history = list(ReplacementAge.objects.filter(equipment=equipment))
    return {
        "equipment": equipment,
        "history": history,
        "in_force": next((each for each in history if each.ended_at is None), None),
        **{name: context.get(name) for name in ("perms", "csrf_token")},
    }
