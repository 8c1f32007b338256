"""Which steps a run has, and who has them.

The records are read once, in slices, and kept with the draft. So every later step sees the same
records, whatever is logged meanwhile, and the run is stale if anything was.
"""

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet

from fleet.jobs.claims import claim, claim_end, unclaimed
from reliability.history.facts import read_facts
from reliability.history.logs import LOGS, slice_log
from reliability.jobs.packing import pack_json
from reliability.jobs.storing import end_attempt
from reliability.models import Analysis, Draft, Part, Stage, Step
from reliability.results import RESULT_FORMAT
from reliability.studies.run import subjects

FACTS = "facts"
ROWS_IN_A_SLICE = 100_000


def open_draft(analysis: Analysis) -> int:
    """Starts a draft, or goes on with one that was left. Gives the number of its free steps."""
    row, drafts = Analysis.objects.filter(pk=analysis.pk), Draft.objects.filter(analysis=analysis)
    drafts.exclude(result_format=RESULT_FORMAT).delete()
    # What dead workers left is worth finishing only if the records are still the same.
    if not Step.objects.filter(~unclaimed(), draft__analysis=analysis, done=False).exists():
        drafts.filter(revision__lt=analysis.revision).delete()
    row.update(claimed_until=claim_end())
    if not drafts.exists():
        row.update(progress=0, first_change_at=None)
        _store_draft(analysis, _plan(analysis))
    return free_steps().filter(draft__analysis=analysis).count()


def free_steps() -> QuerySet[Step]:
    """The advice first."""
    waiting = Step.objects.filter(done=False)
    earlier = waiting.filter(draft=OuterRef("draft"), stage__lt=OuterRef("stage"))
    free = waiting.filter(unclaimed(), ~Exists(earlier), draft__result_format=RESULT_FORMAT)
    return free.order_by("draft__analysis__part", "pk")


def work_is_coming() -> bool:
    return Step.objects.filter(unclaimed(), done=False).exists()


def claim_step() -> Step | None:
    while step := free_steps().select_related("draft__analysis").first():
        if claim(Step.objects.filter(done=False), step.pk, claims=F("claims") + 1):
            return step
    return None


def finish_step(step: Step, output: bytes) -> int:
    """Gives the number of steps that waited for this one."""
    steps = Step.objects.filter(draft=step.draft_id)
    if not steps.filter(pk=step.pk, done=False).update(done=True, output=output):
        return 0
    done = list(steps.values_list("done", flat=True))
    Analysis.objects.filter(draft=step.draft_id).update(
        progress=sum(done) / max(len(done), 1), claimed_until=claim_end()
    )
    return free_steps().filter(draft=step.draft_id, stage__gt=step.stage).count()


@transaction.atomic
def fail_draft(draft: Draft, cause: Exception) -> bool:
    """False if the draft was gone, which is then why the step failed."""
    Analysis.objects.select_for_update().filter(pk=draft.analysis_id).first()
    deleted, _ = Draft.objects.filter(pk=draft.pk).delete()
    if deleted:
        end_attempt(draft.analysis_id, draft.revision, cause)
    return bool(deleted)


def _plan(analysis: Analysis) -> list[Step]:
    # The slices before the facts, so that the facts know every vehicle and type in them.
    slices = [
        [log, ids] for log in LOGS for ids in slice_log(log, analysis.depot_id, ROWS_IN_A_SLICE)
    ]
    facts = read_facts(analysis.depot_id)
    types = [item["id"] for item in facts["equipment"] if not item["excluded"]]
    work = [[each] for each in types] if analysis.part == Part.ADVICE else subjects(types)
    return [
        Step(stage=Stage.READ, subject=[FACTS], done=True, output=pack_json(facts)),
        *(Step(stage=Stage.READ, subject=subject) for subject in slices),
        *(Step(stage=Stage.WORK, subject=subject) for subject in work),
        Step(stage=Stage.STORE),
    ]


@transaction.atomic
def _store_draft(analysis: Analysis, steps: list[Step]) -> None:
    if not Analysis.objects.select_for_update().filter(pk=analysis.pk).first():
        return
    draft, is_new = Draft.objects.get_or_create(
        analysis=analysis, defaults={"revision": analysis.revision, "result_format": RESULT_FORMAT}
    )
    if is_new:
        for step in steps:
            step.draft = draft
        Step.objects.bulk_create(steps)
