"""Starting a trial, which draws its pairs, and stopping one. A refusal stores nothing."""

import secrets

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.jobs.news import Queue, announce
from fleet.models import EquipmentType, Vehicle
from fleet.models.jobs import NEW_REQUEST
from fleet.values.rules import Problem, refuse
from fleet.values.safety import approval_problems
from reliability.models import Trial, TrialState, TrialVehicle
from reliability.scheduling.programmes.approving import intervals_seal
from reliability.scheduling.programmes.checks import limit_problems
from reliability.scheduling.programmes.days import todays
from reliability.scheduling.programmes.moves import moves_for, named_types
from reliability.scheduling.programmes.starting import lock_intervals
from reliability.scheduling.trials.arms import taken_vehicles
from reliability.scheduling.trials.sizing import Size, Sizing
from reliability.stats.trials import draw_arms


def needing_approver(trial: Trial) -> list[str]:
    """The safety-critical types that would wait longer in the trial arm."""
    named = named_types(trial.trial_variants)
    ids = {move["id"] for move in moves_for(trial.trial_variants) if move["needs_approver"]}
    ids |= {each["id"] for each in trial.changes if max(each["trial_days"]) > each["control_days"]}
    return [
        one.title for one in EquipmentType.objects.filter(pk__in=ids & named, safety_critical=True)
    ]


@transaction.atomic
def start_trial(trial: Trial, size: Size, by: str, approver: str = "", reason: str = "") -> None:
    """With the ratios that `trial` has now, which are fixed from here on."""
    # The lock also keeps two trials from drawing one vehicle.
    lock_intervals()
    if not Trial.objects.filter(pk=trial.pk, state=TrialState.OFFERED).exists():
        raise ValidationError(_("This trial has been started already."))
    if trial.seal != intervals_seal():
        raise ValidationError(_("The intervals have changed since this offer. Ask for a new one."))
    today, critical = todays()[-1], needing_approver(trial)
    serving = Vehicle.objects.exclude(retired__lte=today).values_list("pk", "number", "model")
    vehicles = {pk: (number, model) for pk, number, model in serving}
    free = vehicles.keys() - taken_vehicles()
    pairs = [pair for pair in trial.pool["pairs"] if free.issuperset(pair)]
    limits = dict.fromkeys(limit_problems(trial.trial_variants, is_recommended=True))
    problems = [Problem(NON_FIELD_ERRORS, text) for text in limits]
    if size.pairs > len(pairs):
        text = _(
            "Only %s of these vehicles are still free. The rest have retired or joined a trial."
        )
        problems.append(Problem("vehicles", text % (2 * len(pairs))))
    refuse([*problems, *approval_problems(critical, approver, reason)])

    trial.state, trial.seed = TrialState.RUNNING, secrets.randbelow(2**31)
    trial.since, trial.weeks, trial.power = today, size.weeks, Sizing.of(trial).power(size)
    trial.started_at, trial.started_by = timezone.now(), by
    trial.approver, trial.reason = approver.strip() if critical else "", reason.strip()
    # So that the seed gives the same draw again.
    trial.pool = trial.pool | {"drawn_from": pairs}
    vars(trial).update(NEW_REQUEST, seen_revision=-1, rests_until=None)
    trial.save()
    TrialVehicle.objects.bulk_create(
        TrialVehicle(
            trial=trial,
            pair=at + 1,
            is_control=bool(arm),
            vehicle_id=pk,
            number=vehicles[pk][0],
            drawn_model=vehicles[pk][1],
        )
        for at, pair in enumerate(draw_arms(pairs, size.pairs, trial.seed).tolist())
        for arm, pk in enumerate(pair)
    )
    announce(Queue.LONG)


def stop_trial(trial: Trial, by: str, reason: str) -> None:
    """It ends with no verdict, and keeps its last result."""
    if not reason.strip():
        raise ValidationError({"reason": _("Say why you stop it.")})
    if not Trial.objects.filter(pk=trial.pk, state=TrialState.RUNNING).update(
        state=TrialState.STOPPED, ended_at=timezone.now(), stopped_by=by, stop_reason=reason.strip()
    ):
        raise ValidationError(_("This trial is not running."))
