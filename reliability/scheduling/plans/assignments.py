"""Which vehicles follow which services, and when, beyond each type's own interval."""

from dataclasses import dataclass
from datetime import date, timedelta

from fleet.models import EquipmentType
from reliability.advice.programme.stored import stored_proposal
from reliability.advice.programme.variants import Variant, variants_of
from reliability.history.in_force import followers
from reliability.history.variants import naming
from reliability.models import Adoption, Analysis, Part, Plan, ShorterInterval
from reliability.results import Service
from reliability.scheduling.plans.requests import advice_scope
from reliability.scheduling.programmes.moves import unapproved_overrides
from reliability.scheduling.trials.arms import running_arms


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
    return [*_approved(), *_recommended(plan), *_trial_arms(), *_watched(plan)]


def _approved() -> list[Assignment]:
    """The programme in force, and from its start date the one that waits."""
    found, current, waiting = [], Adoption.in_force(), Adoption.waiting()
    if current:
        until = waiting.starts_on - timedelta(days=1) if waiting else None
        following = followers(current)
        found += [Assignment(one, until=until) for one in naming(current.variants, following)]
        # One interval for all can be longer than some model's or season's, which needs an approver.
        guarded = naming(current.variants, unapproved_overrides(current, following))
        found += [Assignment(one, until=until, only_shortens=True) for one in guarded]
    if waiting:
        variants = naming(waiting.variants, followers(waiting))
        found += [Assignment(one, since=waiting.starts_on) for one in variants]
    return found


def _recommended(plan: Plan) -> list[Assignment]:
    run = Analysis.find_run(advice_scope(plan), Part.ADVICE) if plan.recommended else None
    return [Assignment(variant) for variant in variants_of(stored_proposal(run))] if run else []


def _trial_arms() -> list[Assignment]:
    return [Assignment(one, ids, trial.since, trial.until) for trial, one, ids in running_arms()]


def _watched(plan: Plan) -> list[Assignment]:
    """The shortest comes last, so that it wins."""
    orders = ShorterInterval.objects.filter(
        vehicle__depot=plan.depot_id, ended_at=None, until__gte=plan.since
    )
    found, types = [], EquipmentType.objects.in_bulk()
    for order in orders.order_by("-every_days"):
        own = [types[pk] for pk in order.equipment_ids if pk in types]
        service: Service = {
            "name": "W",
            "every_days": order.every_days,
            "every_km": None,
            "due": "days",
            "at_most_days": None,
            "equipment": [each.code for each in own],
            "equipment_ids": [each.pk for each in own],
            "minutes": sum(each.inspection_minutes for each in own),
        }
        variant: Variant = {"model_ids": None, "months": None, "services": [service]}
        vehicle = frozenset([order.vehicle_id])
        found.append(Assignment(variant, vehicle, order.since, order.until, only_shortens=True))
    return found
