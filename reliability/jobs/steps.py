"""A large analysis, split into steps that any free worker takes.

The records are read once, in slices, and kept with the steps. So every later step sees the same
records, whatever is logged meanwhile, and the run is stale if anything was.
"""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from hashlib import sha256
from threading import Timer
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from fleet.jobs.lifecycle import Kind
from fleet.jobs.news import Queue, announce
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet, watch_fleet
from reliability.advice.intervals.case import Case
from reliability.advice.intervals.standing import LastVerdict
from reliability.advice.programme.offers import Offer
from reliability.advice.summary import EquipmentSummary, Summary, combine, summarise_equipment
from reliability.history.arrays import assemble_history
from reliability.history.facts import read_facts
from reliability.history.logs import LOGS, read_log, slice_log
from reliability.history.tables import History
from reliability.jobs.packing import pack_json, pack_log, unpack_json, unpack_log
from reliability.jobs.storing import last_verdicts, store_failure, store_run
from reliability.models import Analysis, Part, SplitRun, Stage, Step
from reliability.results import RESULT_FORMAT
from reliability.scope import Scope
from reliability.studies.run import Studies, combine_studies, study, subjects

FACTS = "facts"
ROWS_IN_A_SLICE = 100_000
_SECONDS_TO_KEEP_RECORDS = 20


def split(analysis: Analysis) -> None:
    # The slices before the facts, so that the facts know every vehicle and type in them.
    slices = [
        [log, ids] for log in LOGS for ids in slice_log(log, analysis.depot_id, ROWS_IN_A_SLICE)
    ]
    facts = read_facts(analysis.depot_id)
    types = [item["id"] for item in facts["equipment"] if not item["excluded"]]
    work = [[each] for each in types] if analysis.part == Part.ADVICE else subjects(types)
    _store_steps(
        analysis,
        [
            Step(stage=Stage.READ, subject=[FACTS], done=True, output=pack_json(facts)),
            *(Step(stage=Stage.READ, subject=subject) for subject in slices),
            *(Step(stage=Stage.WORK, subject=subject) for subject in work),
            Step(stage=Stage.STORE),
        ],
    )


@transaction.atomic
def _store_steps(analysis: Analysis, steps: list[Step]) -> None:
    if not Analysis.objects.select_for_update().filter(pk=analysis.pk).first():
        return
    SplitRun.objects.filter(analysis=analysis).exclude(result_format=RESULT_FORMAT).delete()
    run, is_new = SplitRun.objects.get_or_create(
        analysis=analysis, defaults={"revision": analysis.revision, "result_format": RESULT_FORMAT}
    )
    if is_new:
        for step in steps:
            step.run = run
        Step.objects.bulk_create(steps)
        announce(Queue.LONG)


def _waiting() -> QuerySet[Step]:
    """The advice first."""
    undone = Step.objects.filter(done=False)
    earlier = undone.filter(run=OuterRef("run"), stage__lt=OuterRef("stage"))
    ready = undone.filter(~Exists(earlier), run__result_format=RESULT_FORMAT)
    return ready.order_by("run__analysis__part", "pk")


def _do(step: Step) -> None:
    try:
        output = _memory.inputs_of(step.run).do(step)
    except Exception:
        if SplitRun.objects.filter(pk=step.run_id).exists():
            raise
        return  # A newer run has replaced it.
    finally:
        _memory.forget_later()
    finish(step, output)


def finish(step: Step, output: bytes) -> None:
    steps = Step.objects.filter(run=step.run_id)
    if steps.filter(pk=step.pk, done=False).update(done=True, output=output):
        done = list(steps.values_list("done", flat=True))
        Analysis.objects.filter(split=step.run_id).update(progress=sum(done) / max(len(done), 1))


@transaction.atomic
def _fail(step: Step, reason: str) -> None:
    analysis = Analysis.objects.select_for_update(of=["self"]).filter(split=step.run_id).first()
    if analysis and (run := SplitRun.objects.filter(pk=step.run_id).first()):
        run.delete()
        # The step's count passes to the analysis, or each change would stop more workers.
        store_failure(analysis.pk, run.revision, reason, attempts=step.attempts - 1)


@dataclass
class StepInputs:
    """A run's records, in memory from one step to the next.

    `kept` passes them on to the next run: the advice and the studies often read the same ones.
    """

    run: SplitRun
    kept: dict[tuple[Scope, bytes], tuple[History, WatchedFleet]] = field(default_factory=dict)

    def do(self, step: Step) -> bytes:
        analysis = self.run.analysis
        if step.stage == Stage.READ:
            log, ids = step.subject
            return pack_log(read_log(log, analysis.depot_id, ids))
        if step.stage == Stage.WORK:
            return pack_json(self._work(*step.subject))
        store_run(analysis.pk, self.run.revision, self._combined())
        announce(*Queue)  # The records may have changed meanwhile.
        return b""

    @cached_property
    def _records(self) -> tuple[History, WatchedFleet]:
        scope, digest = self.run.analysis.scope, sha256()
        read: dict[str, list[bytes]] = {name: [] for name in (FACTS, *LOGS)}
        for subject, output in self._outputs(Stage.READ):
            read[subject[0]].append(output)
            digest.update(output)
        key = scope, digest.digest()
        if key not in self.kept:
            self.kept.clear()
            logs = {log: unpack_log(read.pop(log)) for log in LOGS}
            history = assemble_history(unpack_json(read[FACTS][0]), logs)
            self.kept[key] = history, watch_fleet(history, scope)
        return self.kept[key]

    @cached_property
    def _last(self) -> dict[int, LastVerdict]:
        return last_verdicts(self.run.analysis_id)

    def _work(self, *subject: Any) -> object:
        history, fleet = self._records
        if self.run.analysis.part == Part.STUDIES:
            return study(history, fleet, *subject)
        (equipment,) = (item for item in history.equipment if item.id == subject[0])
        found = summarise_equipment(EquipmentLog(fleet, equipment), self._last.get(equipment.id))
        case, offer = found.case and found.case.to_json(), found.offer and asdict(found.offer)
        return [found.recommendation, found.details, case, offer, found.sketch]

    def _combined(self) -> Summary | Studies:
        found = {tuple(subject): unpack_json(each) for subject, each in self._outputs(Stage.WORK)}
        _, fleet = self._records
        if self.run.analysis.part == Part.STUDIES:
            return combine_studies(fleet, found)
        summaries = [
            EquipmentSummary(
                equipment_id,
                row,
                details,
                case and Case.from_json(case),
                offer and Offer.from_json(offer),
                sketch,
            )
            for (equipment_id,), (row, details, case, offer, sketch) in found.items()
        ]
        return combine(fleet, summaries)

    def _outputs(self, stage: Stage) -> list[tuple[Any, bytes]]:
        """In one query, so that they are all there, or else the run is gone."""
        # The last stage is always among them, which tells a run with no types from no run.
        steps = self.run.steps.filter(stage__in=[stage, Stage.STORE]).order_by("pk")
        *rows, _ = steps.values_list("subject", "output")
        return [(subject, bytes(output)) for subject, output in rows]


class _Memory:
    """Holds this worker's last inputs while steps keep coming, and then frees them."""

    def __init__(self) -> None:
        self._inputs: StepInputs | None = None
        self._timer: Timer | None = None

    def inputs_of(self, run: SplitRun) -> StepInputs:
        self._stop_timer()
        inputs = self._inputs
        if inputs is None or (inputs.run, inputs.run.revision) != (run, run.revision):
            self._inputs = inputs = StepInputs(run, inputs.kept if inputs else {})
        return inputs

    def forget_later(self) -> None:
        self._stop_timer()  # Or it would free a later run's records while they are in use.
        self._timer = Timer(_SECONDS_TO_KEEP_RECORDS, self.forget)
        self._timer.daemon = True
        self._timer.start()

    def forget(self) -> None:
        self._inputs = None

    def _stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()


_memory = _Memory()
STEP = Kind[Step]("Analysis step", Queue.LONG, rank=4, waiting=_waiting, work=_do, fail=_fail)
