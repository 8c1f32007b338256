"""Which vehicles are in which arm, and what each arm's intervals are."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from reliability.models import Trial, TrialState, TrialVehicle
from reliability.results import Variant


def running() -> QuerySet[Trial]:
    """In every depot, since a plan must follow a trial that its planner may not see."""
    return Trial._base_manager.filter(state=TrialState.RUNNING).order_by("pk")


def taken_vehicles() -> set[int | None]:
    return set(TrialVehicle.objects.filter(trial__in=running()).values_list("vehicle", flat=True))


def running_arms() -> Iterator[tuple[Trial, Variant, frozenset[int]]]:
    """The control arm is listed too, so that no later programme changes it."""
    for trial in running().defer("pool", "result"):
        members = list(trial.members.values_list("vehicle", "is_control"))
        for is_control, variants in enumerate([trial.trial_variants, trial.control_variants]):
            ids = frozenset(pk for pk, arm in members if pk and arm == is_control)
            yield from ((trial, variant, ids) for variant in variants)


def approval_notice() -> str:
    """For whoever is about to change intervals. Empty if no trial runs."""
    trials = list(running().defer("pool", "result"))
    if not trials:
        return ""
    names = dict.fromkeys(change["name"] for trial in trials for change in trial.changes)
    return _(
        "%(count)s vehicles are in a running trial of %(names)s. Both groups keep their intervals "
        "for these until it ends or is stopped, whatever is approved meanwhile."
    ) % {"count": len(taken_vehicles() - {None}), "names": get_text_list([*names], _("and"))}
