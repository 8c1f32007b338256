"""Asking for a plan, and whose advice it follows.

An interval holds for every depot, so plans follow the pooled advice. An account that is limited to
its depots never gets that, so the plans that it asks for follow their depot's own.
"""

from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fleet.access import is_limited
from fleet.jobs.news import Queue, announce
from fleet.models import Depot
from fleet.models.jobs import NEW_REQUEST
from reliability.models import Plan
from reliability.models.plan import PlanState, VisitState
from reliability.scope import Scope


def advice_scope(plan: Plan) -> Scope:
    return Scope(plan.depot_id) if plan.summary.get("own_advice") else Scope()


def is_withheld(plan: Plan | None) -> bool:
    """Whether to hide a preview, which would show the pooled advice to a limited account."""
    return bool(plan and plan.recommended and advice_scope(plan).is_default and is_limited())


def lock_schedule(depot_id: int) -> None:
    """Until the transaction ends, nobody else drafts, edits or publishes for this depot."""
    Depot.objects.select_for_update(no_key=True).filter(pk=depot_id).first()


def draft_of(depot: Depot) -> Plan | None:
    return _plans(depot).exclude(state=PlanState.PUBLISHED).first()


def published_plan(depot: Depot) -> Plan | None:
    return _plans(depot).filter(state=PlanState.PUBLISHED).first()


def _plans(depot: Depot) -> QuerySet[Plan]:
    """The limits grow with the fleet, and only an edit reads them."""
    return Plan.objects.filter(depot=depot).select_related("depot").defer("limits")


@transaction.atomic
def request_plan(
    depot: Depot,
    since: date,
    days: int,
    minutes_per_day: float | None = None,
    recommended: bool = False,
    asked_by: str = "",
) -> Plan:
    lock_schedule(depot.pk)
    plan = draft_of(depot) or Plan(depot=depot, revision=0)
    if plan.summary.get("preview"):
        # A preview's visits guide no later plan, and may show advice that the asker must not see.
        plan.visits.filter(state=VisitState.PLANNED, pinned=False).delete()
    plan.since, plan.days, plan.recommended = since, days, recommended
    plan.minutes_per_day = minutes_per_day or depot.minutes_per_day
    plan.state, plan.error = PlanState.WAITING, ""
    vars(plan).update(NEW_REQUEST)
    plan.asked_at, plan.asked_by = timezone.now(), asked_by
    plan.summary["own_advice"] = is_limited()
    plan.revision += 1
    plan.save()
    announce(Queue.LONG)
    return plan
