"""Whose advice a plan follows, and who may therefore see it.

An interval holds for every depot, so plans follow the pooled advice. An account that is limited to
its depots never gets that, so the plans that it asks for follow their depot's own.
"""

from fleet.reach import is_limited
from reliability.models import Plan
from reliability.scope import Scope


def advice_scope(plan: Plan) -> Scope:
    return Scope(plan.depot_id) if plan.summary.get("own_advice") else Scope()


def is_withheld(plan: Plan | None) -> bool:
    """A preview's intervals and visits would tell the pooled advice."""
    return bool(plan and plan.recommended and advice_scope(plan).is_default and is_limited())
