"""The background work: sizing an offer, and counting a running trial when the records change."""

import time
from datetime import timedelta
from typing import Any

from django.db.models import Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from fleet.jobs.lifecycle import Kind
from fleet.jobs.news import Queue
from reliability.history.arrays import read_history
from reliability.models import Analysis, Trial, TrialState
from reliability.scheduling.trials.arms import taken_vehicles
from reliability.scheduling.trials.counting import count_trial
from reliability.scheduling.trials.pool import find_pool
from reliability.scope import Scope

# A result moves once a week, so between counts a trial rests for this many times what one took.
_REST = 50


def _revision() -> QuerySet[Analysis, Any]:
    return Analysis.objects.filter(key=Scope().key).values_list("revision", flat=True)


def _waiting() -> QuerySet[Trial]:
    unsized = Q(state=TrialState.OFFERED, pool__isnull=True, error="")
    is_current = Q(
        seen_revision=Coalesce(Subquery(_revision()), 0, output_field=Trial.seen_revision.field)
    )
    return Trial.objects.filter(unsized | Q(state=TrialState.RUNNING) & ~is_current)


def _work(trial: Trial) -> None:
    # Read before the records, so that a change meanwhile brings another count.
    started, revision = time.monotonic(), _revision().first() or 0
    if trial.state == TrialState.OFFERED:
        _as_it_was(trial).update(
            pool=find_pool(trial, read_history(trial.depot_id), taken_vehicles())
        )
        return
    result, verdict = count_trial(trial, list(trial.members.all()), read_history())
    _as_it_was(trial).update(
        result=result,
        state=verdict or TrialState.RUNNING,
        ended_at=timezone.now() if verdict else None,
        error="",
        seen_revision=revision,
        looked_at=timezone.now(),
        rests_until=timezone.now() + timedelta(seconds=_REST * (time.monotonic() - started)),
    )


def _as_it_was(trial: Trial) -> QuerySet[Trial]:
    """Empty once it has been started, stopped or ended."""
    return Trial.objects.filter(pk=trial.pk, state=trial.state)


def _fail(trial: Trial, reason: str) -> None:
    _as_it_was(trial).update(error=reason, seen_revision=_revision().first() or 0)


def _rest_left(trial: Trial) -> float:
    return (trial.rests_until - timezone.now()).total_seconds() if trial.rests_until else 0


TRIAL = Kind[Trial](
    "Trial",
    Queue.LONG,
    rank=2,
    waiting=_waiting,
    work=_work,
    fail=_fail,
    seconds_until_due=_rest_left,
)
