"""Which plans wait for the worker. As for analyses, the queue is the table."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from fleet.claims import claim, unclaimed
from fleet.models import Depot
from fleet.reach import is_limited
from reliability.models import Plan
from reliability.models.plan import PlanState, VisitState


def lock_schedule(depot_id: int) -> None:
    """Until the transaction ends, nobody else drafts, edits or publishes for this depot."""
    Depot.objects.select_for_update(no_key=True).filter(pk=depot_id).first()


def draft_of(depot: Depot) -> Plan | None:
    return Plan.objects.filter(depot=depot).exclude(state=PlanState.PUBLISHED).first()


def published_plan(depot: Depot) -> Plan | None:
    return Plan.objects.filter(depot=depot, state=PlanState.PUBLISHED).first()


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
        # No later plan builds on them, and they may rest on advice that the asker must not see.
        plan.visits.filter(state=VisitState.PLANNED, pinned=False).delete()
    plan.since, plan.days, plan.recommended = since, days, recommended
    plan.minutes_per_day = minutes_per_day or depot.minutes_per_day
    plan.state, plan.error, plan.claimed_until = PlanState.WAITING, "", None
    plan.asked_at, plan.asked_by = timezone.now(), asked_by
    plan.summary["own_advice"] = is_limited()
    plan.revision += 1
    plan.save()
    return plan


def claim_due() -> list[int]:
    """The ids of the plans to make now. No other caller gets them until their claim ends."""
    due = Plan.objects.filter(unclaimed(), state=PlanState.WAITING)
    return [pk for pk in list(due.values_list("pk", flat=True)) if claim(due, pk)]
