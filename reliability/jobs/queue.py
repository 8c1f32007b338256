"""Which analyses wait for a run.

The queue is the `Analysis` table. A change marks it in the change's own transaction, so no work
is lost with a broker or a process, and logging a record never waits for either.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from fleet.jobs.claims import claim, unclaimed
from reliability.models import Analysis, Part
from reliability.scope import Scope

# A burst of changes makes one run, once it pauses this long.
QUIET = timedelta(seconds=0.25)
QUIET_FOR_STUDIES = timedelta(seconds=4)
# While changes never pause, there is still a run this often.
PATIENCE = timedelta(seconds=30)
RETRY = timedelta(minutes=5)
MOST_CHOSEN_SCOPES = 12


def mark_stale(depot_ids: frozenset[int] | None = None, **signal: Any) -> None:
    with transaction.atomic():
        _lock_queue()
        affected, now = Analysis.objects.all(), timezone.now()
        if depot_ids is not None:
            affected = affected.filter(Q(depot=None) | Q(depot__in=depot_ids))
        affected.update(
            revision=F("revision") + 1,
            last_change_at=now,
            first_change_at=Coalesce("first_change_at", Value(now)),
        )


def request_analysis(scope: Scope) -> Analysis:
    """Keeps this scope up to date from now on, and tries again if its last run failed."""
    with transaction.atomic():
        _lock_queue()
        analysis, studies = (Analysis.of(scope, part) for part in Part)
        analysis.asked_at, analysis.error = timezone.now(), ""
        Analysis.objects.filter(pk__in=[analysis.pk, studies.pk]).update(
            asked_at=analysis.asked_at, error=""
        )
        Analysis.of(Scope(), Part.STUDIES)
        # The whole fleet and each whole depot stay: they are what accounts see without choosing.
        chosen = Analysis.objects.exclude(
            vehicle_model=None, since=None, until=None, confidence=None
        ).order_by("-asked_at")
        forgotten = list(chosen.values_list("pk", flat=True)[len(Part) * MOST_CHOSEN_SCOPES :])
        Analysis.objects.filter(pk__in=forgotten).delete()
    return analysis


def claim_due(wanted: Callable[[Analysis], bool] = lambda analysis: True) -> list[int]:
    """The ids of the analyses to run now. No other caller gets them until their claim ends."""
    now, free = timezone.now(), Analysis.objects.filter(unclaimed())
    candidates = free.select_related("run").defer("run__overview").order_by("part", "-asked_at")
    return [
        analysis.pk
        for analysis in list(candidates)
        if _is_due(analysis, now) and wanted(analysis) and claim(free, analysis.pk, progress=0)
    ]


def _is_due(analysis: Analysis, now: datetime) -> bool:
    def has_passed(wait: timedelta, since: datetime | None) -> bool:
        return since is None or now - since >= wait

    if analysis.status == "failed":
        return has_passed(RETRY, analysis.tried_at)
    quiet = QUIET if analysis.part == Part.ADVICE else QUIET_FOR_STUDIES
    return analysis.is_stale and (
        has_passed(quiet, analysis.last_change_at) or has_passed(PATIENCE, analysis.first_change_at)
    )


def _lock_queue() -> Analysis:
    """Every change affects the default scope, so its row orders changes and new scopes."""
    return Analysis.objects.select_for_update().get_or_create(key=Scope().key)[0]
