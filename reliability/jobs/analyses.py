"""Runs an analysis: whole, or split into steps that the workers share."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from fleet.jobs.lifecycle import Kind, give_way, run_now
from fleet.jobs.news import Queue
from reliability.advice.summary import analyse
from reliability.history.arrays import read_history
from reliability.history.logs import has_more_records
from reliability.jobs.requests import request_analysis
from reliability.jobs.storing import last_verdicts, store_failure, store_run
from reliability.models import Analysis, Part
from reliability.results import RESULT_FORMAT
from reliability.scope import Scope

# With fewer, sharing the work would cost more than it saves.
MOST_RECORDS_FOR_ONE_TASK = 200_000
# A burst of changes makes one run, once it has paused for so many seconds.
PAUSE = {Part.ADVICE: 0.25, Part.STUDIES: 4.0}
# While changes never pause, there is still a run this often.
PATIENCE_SECONDS = 30
_SECONDS_BETWEEN_REPORTS = 0.1


def refresh_default() -> Analysis:
    return refresh_scope(Scope())


def refresh_scope(scope: Scope, part: Part = Part.ADVICE) -> Analysis:
    """Brings the scope up to date in this process, without waiting for a worker."""
    request_analysis(scope)
    analysis_id = Analysis.of(scope, part).pk
    run_now(replace(ADVICE, waiting=_stale, work=_run_whole), analysis_id)
    return Analysis.objects.select_related("run").get(pk=analysis_id)


def _stale() -> QuerySet[Analysis]:
    current = Q(run__revision__gte=F("revision"), run__result_format=RESULT_FORMAT)
    return Analysis.objects.exclude(current)


def _waiting(part: Part) -> QuerySet[Analysis]:
    """One that failed waits for a change, or for someone to ask again."""
    failed = ~Q(error="") & Q(tried_revision=F("revision"))
    unsplit = _stale().exclude(split__result_format=RESULT_FORMAT)
    return unsplit.filter(part=part).exclude(failed).order_by("-asked_at")


def _seconds_until_due(analysis: Analysis) -> float:
    def left(seconds: float, since: datetime | None) -> float:
        return 0 if since is None else seconds - (timezone.now() - since).total_seconds()

    return min(
        left(PAUSE[Part(analysis.part)], analysis.last_change_at),
        left(PATIENCE_SECONDS, analysis.first_change_at),
    )


def _run(analysis: Analysis) -> None:
    if has_more_records(analysis.depot_id, than=MOST_RECORDS_FOR_ONE_TASK):
        # Here, so that the command for a small site loads less.
        from reliability.jobs.steps import split

        _note_start(analysis)
        split(analysis)
    else:
        _run_whole(analysis)


def _run_whole(analysis: Analysis) -> None:
    # The revision was read before the records, so a change during the run leaves it stale.
    _note_start(analysis)
    given = read_history(analysis.depot_id), analysis.scope, _reporter(analysis)
    if analysis.part == Part.ADVICE:
        store_run(analysis.pk, analysis.revision, analyse(*given, last_verdicts(analysis.pk)))
    else:
        from reliability.studies.run import run_studies

        store_run(analysis.pk, analysis.revision, run_studies(*given))


def _note_start(analysis: Analysis) -> None:
    Analysis.objects.filter(pk=analysis.pk).update(progress=0, first_change_at=None)


def _reporter(analysis: Analysis) -> Callable[[float], None]:
    reported = time.monotonic()

    def report(share: float) -> None:
        nonlocal reported
        if analysis.part == Part.STUDIES:
            give_way()
        if time.monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
            Analysis.objects.filter(pk=analysis.pk).update(progress=share)
            reported = time.monotonic()

    return report


ADVICE = Kind[Analysis](
    "Analysis",
    Queue.QUICK,
    rank=1,
    waiting=partial(_waiting, Part.ADVICE),
    work=_run,
    fail=lambda analysis, reason: store_failure(analysis.pk, analysis.revision, reason),
    seconds_until_due=_seconds_until_due,
)
STUDIES = replace(
    ADVICE, name="Studies", queue=Queue.LONG, rank=5, waiting=partial(_waiting, Part.STUDIES)
)
