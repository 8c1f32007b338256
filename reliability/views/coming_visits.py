"""What a type's page shows of the schedule."""

from typing import Any

from django.http import HttpRequest

from fleet.models import Depot, EquipmentType
from reliability.models.plan import Plan, PlanState, VisitState
from reliability.scheduling.plans.requests import is_withheld
from reliability.scheduling.plans.summary import rules_of
from reliability.scheduling.visits.of_type import (
    MOST_OVERDUE_COUNTED,
    coming_days,
    count_overdue,
    last_day_searched,
)
from reliability.scheduling.visits.work_list import open_visits
from reliability.scope import Scope
from reliability.views.plans.base import last_depot, schedule_query


def visits_content(
    request: HttpRequest, equipment: EquipmentType, scope: Scope
) -> dict[str, Any] | None:
    """For one depot: its published visits or, for a planner, its draft's if there are none."""
    depots = Depot.objects.order_by("pk")
    choices = list(depots.filter(pk=scope.depot_id) if scope.depot_id else depots)
    if not (choices and request.user.has_perm("reliability.view_plan")):
        return None
    planned = choices if len(choices) == 1 else _with_plans(choices)
    asked = [each for each in choices if str(each.pk) == request.GET.get("visits_at")]
    depot = last_depot(request, asked or planned or choices)
    today, may_plan = depot.today(), request.user.has_perm("reliability.change_plan")
    of_model = {"vehicle__model": scope.vehicle_model_id} if scope.vehicle_model_id else {}
    # A plan's limits have an entry for each vehicle.
    plans = Plan.objects.filter(depot=depot).defer("limits")
    plan = plans.filter(state=PlanState.PUBLISHED).first()
    visits = open_visits(depot).filter(**of_model)
    until = last_day_searched(None, today)
    days = coming_days(visits, equipment.pk, today, until)
    draft = (
        plans.filter(state=PlanState.DRAFT).first()
        if may_plan and not (days or (plan and until))
        else None
    )
    if draft and not is_withheld(draft):
        drafted = draft.visits.filter(state=VisitState.PLANNED, **of_model)
        plan, until = draft, last_day_searched(draft, today)
        days = coming_days(drafted, equipment.pk, today, until)
    late = count_overdue(visits, equipment.pk, today)
    return {
        "depot": depot,
        "other_depots": [each for each in choices if planned and each != depot],
        "plan": plan,
        "has_ended": plan and plan.until < today,
        "is_outdated": plan and days and _rules_changed(plan, equipment),
        "query": schedule_query(depot, bool(plan and not plan.is_published)),
        "published_query": schedule_query(depot, False),
        "today": today,
        "days": days,
        "searched_until": plan and until,
        "overdue": f"{MOST_OVERDUE_COUNTED}+" if late > MOST_OVERDUE_COUNTED else late,
        "may_plan": may_plan,
    }


def _with_plans(depots: list[Depot]) -> list[Depot]:
    ids = set(Plan.objects.order_by().values_list("depot", flat=True).distinct())
    return [each for each in depots if each.pk in ids]


def _rules_changed(plan: Plan, equipment: EquipmentType) -> bool:
    key = str(equipment.pk)
    return bool(plan.summary.get("rules", {}).get(key) != rules_of([equipment]).get(key))
