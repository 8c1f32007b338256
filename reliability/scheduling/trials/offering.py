"""From a proposal to the offer of a trial: what is tried, and what would count as success.

A change that prevents under 5% of the line failures must keep within a margin: the break-even if
the failure costs are entered, or else the expected rise plus 25 points, and at most +100% unless
the planner enters another. Where the records cannot say what an interval does, half of a type's
failures are taken to shrink with a shorter one, and a longer one to add none. The offer says that
this is assumed.
"""

from datetime import timedelta

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.jobs.news import Queue, announce
from fleet.models import EquipmentType
from reliability.advice.programme.describing import Proposal, services
from reliability.advice.programme.menu import Intervals, Menu
from reliability.advice.programme.variants import variants_of
from reliability.history.in_force import variants_in_force
from reliability.history.variants import naming
from reliability.models import Trial, TrialState
from reliability.results import Variant
from reliability.scheduling.programmes.approving import intervals_seal
from reliability.scheduling.programmes.checks import limit_problems
from reliability.scheduling.programmes.moves import named_types
from reliability.scheduling.trials.shapes import TriedType
from reliability.scope import Scope

# Where the records cannot say: the share of a type's failures that go with its interval.
_PREVENTABLE = 0.5
# A smaller expected fall is no claim of fewer failures, if hours or cost are saved too.
_SMALL_FALL = 0.05
_USUAL_MARGIN, _HIGHEST_BAR = 0.25, 2.0
_OFFERS_KEPT = timedelta(days=7)


def control_intervals(menu: Menu) -> Intervals:
    """Today's, within the limits."""
    return menu.for_all(menu.column("kept"))


@transaction.atomic
def offer_trial(proposal: Proposal, scope: Scope, by: str = "", doubt: str = "") -> Trial:
    """Stores the offer for a worker to size. Raises `ValidationError` if nothing can be tried."""
    menu, control = proposal.menu, control_intervals(proposal.menu)
    changed = proposal.intervals != control
    if not changed.any():
        raise ValidationError(_("These are today's intervals, so there is nothing to try."))
    changes: list[TriedType] = [
        {
            "id": offer.id,
            "code": offer.code,
            "name": offer.name,
            "control_days": offer.kept,
            "trial_days": np.unique(proposal.intervals[changed[:, at], at]).tolist(),
        }
        for at, offer in enumerate(menu.offers)
        if changed[:, at].any()
    ]
    variants, ids = variants_of(proposal), {change["id"] for change in changes}
    # Services by distance and by days do not share visits, so then all the types go over together.
    if any(each["due"] == "km" for variant in variants for each in variant["services"]):
        ids = named_types(variants)
    trial = Trial(
        depot_id=scope.depot_id,
        vehicle_model_id=scope.vehicle_model_id,
        doubt=doubt,
        aim=proposal.aim,
        changes=changes,
        trial_variants=naming(variants, ids),
        control_variants=naming([*_in_days(menu, control), *variants_in_force()], ids),
        seal=intervals_seal(),
        asked_by=by,
        confidence=menu.confidence,
        first_cycle_days=int(np.maximum(proposal.intervals, control)[changed].max()),
    )
    if problems := [*_limit_problems(trial, menu)]:
        raise ValidationError(list(dict.fromkeys(problems)))
    _set_claim(trial, proposal)
    old = Trial.objects.filter(asked_at__lt=timezone.now() - _OFFERS_KEPT)
    old.filter(state=TrialState.OFFERED).delete()
    trial.save()
    announce(Queue.LONG)
    return trial


def _in_days(menu: Menu, intervals: Intervals) -> list[Variant]:
    return [
        {"model_ids": None, "months": None, "services": services(menu, group, days, False)}
        for group, days in zip(menu.groups, intervals, strict=True)
    ]


def _limit_problems(trial: Trial, menu: Menu) -> list[str]:
    """The menu has the limits in km as days, and the types have any that were entered since."""
    found = list(limit_problems(trial.trial_variants, is_recommended=True))
    offers = {offer.id: offer for offer in menu.offers}
    for change in trial.changes:
        offer, days = offers[change["id"]], change["trial_days"]
        values = {"name": offer.name, "least": offer.minimum, "most": offer.mandatory}
        if not found and offer.mandatory and max(days) > offer.mandatory:
            found.append(_("%(name)s must be inspected at least every %(most)s days.") % values)
        if min(days) < offer.minimum:
            found.append(_("%(name)s has a minimum interval of %(least)s days.") % values)
    return found


def _set_claim(trial: Trial, proposal: Proposal) -> None:
    menu, control = proposal.menu, control_intervals(proposal.menu)
    before, after = menu.totals(control), proposal.after
    today = menu.shares * menu.column("failures_today") * (proposal.intervals != control)
    is_held = menu.column("is_held") > 0
    fitted = menu.totals(np.where(is_held, control, proposal.intervals))
    # A held type is tried in the hope that a shorter interval helps, or a longer does no harm.
    cut = np.maximum(1 - proposal.intervals / np.maximum(control, 1), 0) * is_held
    extra = float((fitted.failures - before.failures).sum() - _PREVENTABLE * (today * cut).sum())
    failures, saving = float(today.sum()), float((before.cost - after.cost).sum())
    ratio = max(1 + extra / failures, 0.05) if failures else 1.0
    saves = saving > 0 or after.hours.sum() < before.hours.sum()
    trial.is_assumed = bool(((proposal.intervals != control) & is_held).any())
    if ratio < 1 - _SMALL_FALL * saves:
        trial.expected_ratio, trial.bar = ratio, 1.0
        return
    trial.expected_ratio = max(ratio, 1.0)
    costs = dict(EquipmentType.objects.values_list("pk", "failure_cost"))
    prices = np.array([costs.get(offer.id) or 0 for offer in menu.offers])
    if saving > 0 and failures and not trial.is_assumed and prices[today.any(axis=0)].all():
        trial.break_even = ratio + saving / float(today.sum(axis=0) @ prices)
    bar = min(trial.break_even or trial.expected_ratio + _USUAL_MARGIN, _HIGHEST_BAR)
    # In whole per cent, as the page asks for it.
    trial.bar = float(np.floor(100 * max(bar, 1.01) + 1e-9)) / 100
