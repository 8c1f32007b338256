"""What a type's page shows of the schedule."""

from typing import Any

from django.http import HttpRequest

from fleet.models import Depot, EquipmentType
from reliability.models.plan import Plan, PlanState, VisitState
from reliability.scheduling.plans.requests import draft_of, is_withheld, published_plan
from reliability.scheduling.plans.summary import changed_types
from reliability.scheduling.visits.of_type import coming_days, with_type
from reliability.scheduling.visits.work_list import open_visits
from reliability.scope import Scope
from reliability.views.plans.base import last_depot, schedule_query

_MOST_OVERDUE_COUNTED = 100


def visits_content(
    request: HttpRequest, equipment: EquipmentType, scope: Scope
) -> dict[str, Any] | None:
    """For one depot: its published visits or, for a planner, its draft's if there are none."""
    depots = Depot.objects.order_by("pk")
    choices = list(depots.filter(pk=scope.depot_id) if scope.depot_id else depots)
    if not (choices and request.user.has_perm("reliability.view_plan")):
        return None
    with_plans = set(Plan.objects.order_by().values_list("depot", flat=True).distinct())
    planned = [each for each in choices if each.pk in with_plans]
    asked = [each for each in choices if str(each.pk) == request.GET.get("visits_at")]
    depot = last_depot(request, asked or planned or choices)
    today, may_plan = depot.today(), request.user.has_perm("reliability.change_plan")
    of_model = {"vehicle__model": scope.vehicle_model_id} if scope.vehicle_model_id else {}
    visits, plan = open_visits(depot).filter(**of_model), published_plan(depot)
    days = coming_days(visits, equipment.pk, today)
    draft = draft_of(depot) if may_plan and not days else None
    if draft and draft.state == PlanState.DRAFT and not is_withheld(draft):
        drafted = draft.visits.filter(state=VisitState.PLANNED, **of_model)
        plan, days = draft, coming_days(drafted, equipment.pk, today)
    overdue = with_type(visits.filter(date__lt=today), equipment.pk).order_by()
    late = overdue[: _MOST_OVERDUE_COUNTED + 1].count()
    return {
        "depot": depot,
        "other_depots": [each for each in choices if planned and each != depot],
        "plan": plan,
        "has_ended": plan and plan.until < today,
        "is_outdated": plan and days and equipment in changed_types(plan.summary),
        "query": schedule_query(depot, bool(plan and not plan.is_published)),
        "published_query": schedule_query(depot, False),
        "days": days,
        "overdue": f"{_MOST_OVERDUE_COUNTED}+" if late > _MOST_OVERDUE_COUNTED else late,
        "may_plan": may_plan,
    }
