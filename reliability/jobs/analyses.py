"""Runs an analysis: in this process, or as a draft that the workers share."""

import logging
import time
from collections.abc import Callable

from fleet.jobs.claims import claim_end, kept_claimed
from reliability.advice.summary import analyse
from reliability.history.arrays import read_history
from reliability.history.logs import has_more_records
from reliability.jobs import queue
from reliability.jobs.steps import open_draft
from reliability.jobs.storing import end_attempt, last_verdicts, store_run
from reliability.models import Analysis, Part
from reliability.scope import Scope
from reliability.studies.run import run_studies

logger = logging.getLogger(__name__)

# With fewer, sharing the work would cost more than it saves.
MOST_RECORDS_FOR_ONE_TASK = 200_000
_SECONDS_BETWEEN_REPORTS = 0.1


def refresh_default() -> Analysis:
    return refresh_scope(Scope())


def refresh_scope(scope: Scope, part: Part = Part.ADVICE) -> Analysis:
    """Brings the scope up to date in this process, without waiting for a worker."""
    queue.request_analysis(scope)
    analysis_id = Analysis.of(scope, part).pk
    refresh(analysis_id)
    return Analysis.objects.select_related("run").get(pk=analysis_id)


def start(analysis_id: int) -> int:
    """Runs a small analysis, or drafts a large one. Gives the number of steps left for workers."""
    analysis = _stale(analysis_id)
    if analysis is None:
        return 0
    if _is_small(analysis):
        _run(analysis, makes_way=analysis.part == Part.STUDIES)
        return 0
    try:
        with kept_claimed(Analysis.objects.filter(pk=analysis_id)):
            return open_draft(analysis)
    except Exception as cause:
        _fail(analysis, cause)
        return 0


def refresh(analysis_id: int) -> None:
    """Safe to call twice, or in two workers at once. A failure is stored, not raised."""
    if analysis := _stale(analysis_id):
        _run(analysis)


def make_way() -> None:
    """Longer work calls this between its steps, so that no depot's advice waits for its end."""
    for analysis_id in queue.claim_due(lambda due: due.part == Part.ADVICE and _is_small(due)):
        refresh(analysis_id)


def _stale(analysis_id: int) -> Analysis | None:
    row = Analysis.objects.filter(pk=analysis_id)
    analysis = row.select_related("run").first()
    if analysis is None or not analysis.is_stale:
        row.update(claimed_until=None)
        return None
    return analysis


def _is_small(analysis: Analysis) -> bool:
    return not has_more_records(analysis.depot_id, than=MOST_RECORDS_FOR_ONE_TASK)


def _run(analysis: Analysis, makes_way: bool = False) -> None:
    # The revision was read before the records, so a change during the run leaves it stale.
    row = Analysis.objects.filter(pk=analysis.pk)
    row.update(claimed_until=claim_end(), progress=0, first_change_at=None)
    try:
        with kept_claimed(row):
            history = read_history(analysis.depot_id)
            given = history, analysis.scope, _reporter(analysis.pk, makes_way)
            is_advice = analysis.part == Part.ADVICE
            found = (
                analyse(*given, last_verdicts(analysis.pk)) if is_advice else run_studies(*given)
            )
            store_run(analysis.pk, analysis.revision, found)
    except Exception as cause:
        _fail(analysis, cause)
    else:
        end_attempt(analysis.pk, analysis.revision)


def _fail(analysis: Analysis, cause: Exception) -> None:
    logger.error("Analysis %d failed", analysis.pk, exc_info=cause)
    end_attempt(analysis.pk, analysis.revision, cause)


def _reporter(analysis_id: int, makes_way: bool) -> Callable[[float], None]:
    reported = time.monotonic()

    def report(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
            Analysis.objects.filter(pk=analysis_id).update(progress=share)
            if makes_way:
                make_way()
            reported = time.monotonic()

    return report
