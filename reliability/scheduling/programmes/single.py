"""What one interval does to the whole programme, and the record of approving it."""

from dataclasses import dataclass, replace

import numpy as np

from fleet.models import EquipmentType, IntervalChange
from reliability import results
from reliability.advice.programme.choosing import nested_today
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.stored import stored_proposal
from reliability.models import Adoption, AdoptionKind, AdoptionState, Analysis, Result
from reliability.scheduling.programmes.days import todays
from reliability.scope import Scope


@dataclass(frozen=True)
class Effect:
    """`whole` has every type, as they would be scheduled, and `own` this type alone."""

    days: int
    whole: results.Promise
    own: results.Promise
    # The types that would be done more often than their interval asks, to share a visit.
    rounded: list[tuple[str, int]]
    # Whether it takes in other intervals that were set after the analysis.
    includes_others: bool


def promise_of(proposal: Proposal) -> results.Promise:
    """The records say nothing of a type's failures at intervals beyond its curve."""
    whole, menu = proposal.whole(), proposal.menu
    first, last = (np.array([offer.days[end] for offer in menu.offers]) for end in (0, -1))
    days, today = proposal.intervals, menu.today
    beyond = ((days > today) & (days > last)) | ((days < today) & (days < first))
    unknown = (beyond | ((days != today) & (first == last))).any(axis=0)
    return {
        "vehicles": whole["vehicles"],
        "cost_unit": whole["cost_unit"],
        "today": whole["today"],
        "proposed": whole["proposed"],
        "change": whole["change"],
        "unpriced": [offer.name for offer, own in zip(menu.offers, unknown, strict=True) if own],
    }


def effect_of(equipment_id: int, days: int) -> Effect | None:
    """For every depot, since the interval holds for all. None if no analysis has priced it."""
    if (run := Analysis.find_run(Scope())) is None:
        return None
    menu = stored_proposal(run).menu
    at = next((k for k, offer in enumerate(menu.offers) if offer.id == equipment_id), None)
    if at is None or not menu.carried[:, at].any():
        return None
    now = dict(EquipmentType.objects.values_list("pk", "interval_days")) | {equipment_id: days}
    wanted, others = menu.kept.copy(), False
    for column, offer in enumerate(menu.offers):
        if (own := now.get(offer.id)) and (own != offer.today or column == at):
            wanted[:, column] = min(own, offer.mandatory or own) * menu.carried[:, column]
            others |= column != at
    nested = nested_today(menu, wanted)
    result = Result.objects.filter(run=run, equipment=equipment_id).first()
    carriers = menu.carried[:, at]
    alone = replace(
        menu,
        offers=[menu.offers[at]],
        groups=[
            replace(group, shares=[group.shares[at]], other_failures=0)
            for group, carries in zip(menu.groups, carriers, strict=True)
            if carries
        ],
        failures_next_year=result.recommendation["line_failures_next_year"] if result else None,
    )
    return Effect(
        days,
        promise_of(Proposal(menu, nested, menu.aim)),
        promise_of(Proposal(alone, nested[carriers][:, [at]], menu.aim)),
        [
            (offer.name, int(nested[cut, column].min()))
            for column, offer in enumerate(menu.offers)
            if (cut := nested[:, column] < wanted[:, column]).any()
        ],
        others,
    )


def note_approval(equipment: EquipmentType, effect: Effect | None) -> None:
    """In the programme's history, from the latest step of the type's own."""
    step = IntervalChange.objects.filter(equipment=equipment)[0]
    move: results.IntervalMove = {
        "id": equipment.pk,
        "code": equipment.code,
        "name": equipment.title,
        "before": step.before_days,
        "after": step.after_days,
        "needs_approver": bool(step.approver),
        "overridden": False,
    }
    Adoption.objects.create(
        kind=AdoptionKind.INTERVAL,
        state=AdoptionState.STARTED,
        starts_on=todays()[-1],
        started_at=step.made_at,
        moves=[move],
        promised=effect and {**effect.whole, "own": effect.own},
        is_recommended=step.recommended_days == step.after_days,
        made_by=step.made_by,
        reason=step.reason,
        approver=step.approver,
    )
