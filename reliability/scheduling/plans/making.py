"""Makes a waiting plan and stores it as the draft."""

import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from fleet.db.bulk import insert_prepared
from fleet.jobs.lifecycle import JobRefusedError, Kind, run_now
from fleet.jobs.news import Queue
from reliability.jobs.analyses import refresh_scope
from reliability.models import Plan, Visit
from reliability.models.plan import PlanState
from reliability.scheduling.plans.drafting import DraftedVisits, make_draft
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.requests import advice_scope, lock_schedule


def run_plan(plan_id: int) -> None:
    """In this process, without waiting for a worker."""
    run_now(PLAN, plan_id)


def _make(plan: Plan) -> None:
    if plan.recommended and (error := refresh_scope(advice_scope(plan)).error):
        raise JobRefusedError(error)
    draft = make_draft(plan)
    with transaction.atomic():
        lock_schedule(plan.depot_id)
        made = {name: getattr(plan, name) for name in ("summary", "limits", "drafted_at")}
        if _as_requested(plan).update(state=PlanState.DRAFT, **made):
            _store_visits(plan, draft)


def _waiting() -> QuerySet[Plan]:
    return Plan.objects.filter(state=PlanState.WAITING).order_by("asked_at")


def _as_requested(plan: Plan) -> QuerySet[Plan]:
    """Empty once the plan is made, or asked for anew."""
    return _waiting().filter(pk=plan.pk, revision=plan.revision)


def _fail(plan: Plan, reason: str) -> None:
    _as_requested(plan).update(state=PlanState.FAILED, error=reason)


def _store_visits(plan: Plan, draft: DraftedVisits) -> None:
    """Without `bulk_create`, which would take longer than the planning."""
    plan.visits.all().delete()
    entries = [*draft.placed, *(entry for entry in draft.kept if not entry.done_on)]
    database, columns = transaction.get_connection(), {}
    for field in Visit._meta.concrete_fields:
        if field.attname in Entry._fields and not field.primary_key:
            prepare: Callable[[Any], Any] = (
                json.dumps
                if field.name in ("equipment_ids", "replacements")
                else cache(partial(field.get_db_prep_save, connection=database))
            )
            columns[field.attname] = [prepare(getattr(entry, field.attname)) for entry in entries]
    insert_prepared(Visit, columns, {"draft_id": plan.pk})


PLAN = Kind[Plan]("Plan", Queue.LONG, rank=2, waiting=_waiting, work=_make, fail=_fail)
