"""Stores how a run ended: its results, or the cause of its failure. The next run builds on it."""

from typing import TYPE_CHECKING

from django.db import transaction
from django.utils import timezone

from fleet.jobs.news import Queue, announce
from reliability.advice.indicators.stored import store_indicators
from reliability.advice.intervals.standing import Grounds, LastVerdict, Standing
from reliability.advice.programme.stored import store_proposal
from reliability.advice.summary import Summary
from reliability.jobs.inflows import store_inflows
from reliability.models import Analysis, Part, Result, Run, SplitRun, Study
from reliability.results import RESULT_FORMAT

if TYPE_CHECKING:
    from reliability.studies.run import Studies

# The one before the latest stays for pages that are reading it.
_RUNS_KEPT = 2


def last_verdicts(analysis_id: int) -> dict[int, LastVerdict]:
    """Of the analysis's latest run, by equipment id. Only a priced type has one."""
    run = Analysis.objects.filter(pk=analysis_id, run__result_format=RESULT_FORMAT).values("run")
    rows = Result.objects.filter(run__in=run, case__grounds__isnull=False)
    return {
        equipment_id: LastVerdict(Grounds(**grounds), Standing.of(row))
        for equipment_id, row, grounds in rows.values_list(
            "equipment", "recommendation", "case__grounds"
        )
    }


def store_failure(analysis_id: int, revision: int, reason: str, **counts: int) -> None:
    Analysis.objects.filter(pk=analysis_id).update(
        tried_at=timezone.now(), tried_revision=revision, error=reason, **counts
    )


@transaction.atomic
def store_run(analysis_id: int, revision: int, summary: "Summary | Studies") -> None:
    analysis = Analysis.objects.select_for_update().filter(pk=analysis_id).first()
    SplitRun.objects.filter(analysis=analysis_id, revision__lte=revision).delete()
    if analysis is None or ((latest := analysis.last_good_run) and latest.revision >= revision):
        return
    analysis.error = ""
    analysis.run = Run.objects.create(
        analysis=analysis, revision=revision, result_format=RESULT_FORMAT, overview=summary.overview
    )
    if isinstance(summary, Summary):
        _store_results(analysis.run, summary)
        store_proposal(analysis.run, summary.proposal)
        store_indicators(analysis.run, summary.indicators)
        # A run of another scope that is behind could undo what a later one has stored.
        if analysis.scope.is_default or revision == analysis.revision:
            store_inflows(analysis, summary.log_ends)
        Study.objects.bulk_create(
            Study(run=analysis.run, topic=topic, findings=getattr(summary, topic))
            for topic in ("practice", "outcomes")
        )
        # A site's first record makes the default analysis, and this gives it its studies.
        Analysis.of(analysis.scope, Part.STUDIES)
        announce(Queue.LONG)
    else:
        Study.objects.bulk_create(
            Study(run=analysis.run, topic=topic, equipment_id=equipment_id, findings=findings)
            for (topic, equipment_id), findings in summary.findings.items()
        )
    analysis.save(update_fields=["run", "error"])
    old = analysis.runs.order_by("-pk").values_list("pk", flat=True)[_RUNS_KEPT:]
    Run.objects.filter(pk__in=list(old)).delete()


def _store_results(run: Run, summary: Summary) -> None:
    Result.objects.bulk_create(
        Result(
            run=run,
            equipment_id=item.equipment_id,
            rank=rank,
            recommendation=item.recommendation,
            details=item.details,
            sketch=item.sketch,
            case=item.case.to_json() if item.case else None,
        )
        for rank, item in enumerate(summary.equipment)
    )
