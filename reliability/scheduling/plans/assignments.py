"""Which vehicles follow which services, and when, beyond each type's own interval."""

from dataclasses import dataclass
from datetime import date

from reliability.advice.programme.stored import stored_proposal
from reliability.advice.programme.variants import Variant, variants_of
from reliability.models import Analysis, Part, Plan
from reliability.scheduling.plans.requests import advice_scope


@dataclass(frozen=True)
class Assignment:
    """It sets the intervals of the types that its services name. Both dates are included.

    None means every vehicle of the variant's models, or no bound in time.
    """

    variant: Variant
    vehicle_ids: frozenset[int] | None = None
    since: date | None = None
    until: date | None = None
    only_shortens: bool = False


def assignments_for(plan: Plan) -> list[Assignment]:
    """For each vehicle, type and day the last one that applies wins."""
    return [*_recommended(plan)]


def _recommended(plan: Plan) -> list[Assignment]:
    run = Analysis.find_run(advice_scope(plan), Part.ADVICE) if plan.recommended else None
    return [Assignment(variant) for variant in variants_of(stored_proposal(run))] if run else []
