"""Makes a waiting plan and stores it as the draft."""

import json
import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.db import connection, transaction

from fleet.jobs.claims import claim_end, kept_claimed
from reliability.jobs.analyses import refresh_scope
from reliability.models import Plan, Visit
from reliability.models.plan import PlanState
from reliability.scheduling.plans.drafting import DraftedVisits, make_draft
from reliability.scheduling.plans.entries import Entry
from reliability.scheduling.plans.requests import advice_scope, lock_schedule

logger = logging.getLogger(__name__)


def run_plan(plan_id: int) -> None:
    """Safe to call twice, or in two workers at once. A failure is stored, not raised."""
    waiting = Plan.objects.filter(pk=plan_id, state=PlanState.WAITING)
    plan = waiting.select_related("depot").first()
    if plan is None:
        return
    this_request = waiting.filter(revision=plan.revision)
    this_request.update(claimed_until=claim_end())
    try:
        with kept_claimed(this_request):
            if plan.recommended and (error := refresh_scope(advice_scope(plan)).error):
                this_request.update(state=PlanState.FAILED, error=error, claimed_until=None)
                return
            draft = make_draft(plan)
        with transaction.atomic():
            lock_schedule(plan.depot_id)
            made = {name: getattr(plan, name) for name in ("summary", "limits", "drafted_at")}
            if this_request.update(state=PlanState.DRAFT, claimed_until=None, **made):
                _store_visits(plan, draft)
    except Exception as cause:
        logger.exception("Plan %d failed", plan_id)
        error = f"{type(cause).__name__}: {cause}"
        this_request.update(state=PlanState.FAILED, error=error, claimed_until=None)


def _store_visits(plan: Plan, draft: DraftedVisits) -> None:
    """In plain SQL: `bulk_create` would take longer than the planning."""
    plan.visits.all().delete()
    names = Entry._fields[1:]
    fields = [field for name in names for field in Visit._meta.fields if field.attname == name]
    database = transaction.get_connection()
    prepare: list[Callable[[Any], Any]] = [
        json.dumps
        if field.name == "equipment_ids"
        else cache(partial(field.get_db_prep_save, connection=database))
        for field in fields
    ]
    rows = [
        [plan.pk, *(convert(value) for convert, value in zip(prepare, entry[1:], strict=True))]
        for entry in (*draft.placed, *(entry for entry in draft.kept if not entry.done_on))
    ]
    columns = ", ".join(map(connection.ops.quote_name, ["draft_id", *names]))
    places = ", ".join(["%s"] * (len(names) + 1))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {Visit._meta.db_table} ({columns}) VALUES ({places})", rows
        )
