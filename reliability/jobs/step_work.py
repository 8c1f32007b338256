"""Does the steps of drafts."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from time import monotonic, sleep
from typing import Any

from fleet.jobs.claims import MOST_CLAIMS, kept_claimed
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.watched_fleet import WatchedFleet, watch_fleet
from reliability.advice.intervals.case import Case
from reliability.advice.intervals.standing import LastVerdict
from reliability.advice.summary import EquipmentSummary, Summary, combine, summarise_equipment
from reliability.history.arrays import assemble_history
from reliability.history.logs import LOGS, read_log
from reliability.history.tables import History
from reliability.jobs import steps as drafts
from reliability.jobs.packing import pack_json, pack_log, unpack_json, unpack_log
from reliability.jobs.storing import end_attempt, last_verdicts, store_run
from reliability.models import Analysis, Draft, Part, Stage, Step
from reliability.scope import Scope
from reliability.studies.run import Studies, combine_studies, study

logger = logging.getLogger(__name__)

_PATIENCE_SECONDS = 3


def work_on_drafts(
    on_steps_ready: Callable[[int], None], between_steps: Callable[[], None]
) -> None:
    """Until no step is free. Safe in any number of workers at once. A failure is stored."""
    bench = None
    while step := _next_step(bench):
        if bench is None or bench.draft != step.draft:
            bench = StepInputs(step.draft, bench.kept if bench else {})
        # This worker takes one of them itself.
        on_steps_ready(max(_attempt(bench, step) - 1, 0))
        between_steps()


def _next_step(bench: "StepInputs | None") -> Step | None:
    """A worker that holds the records waits a little for more work, or it would build them anew."""
    end = monotonic() + (_PATIENCE_SECONDS if bench and bench.kept else 0)
    while not (step := drafts.claim_step()) and monotonic() < end and drafts.work_is_coming():
        sleep(0.05)
    return step


def _attempt(bench: "StepInputs", step: Step) -> int:
    held = Step.objects.filter(pk=step.pk), Analysis.objects.filter(draft=step.draft_id)
    try:
        with kept_claimed(*held):
            return drafts.finish_step(step, bench.do(step))
    except Exception as cause:
        if drafts.fail_draft(step.draft, cause):
            logger.exception("Analysis %d failed at %s", step.draft.analysis_id, step.subject)
        return 0


@dataclass
class StepInputs:
    """Keeps a draft's records in memory from one step to the next.

    `kept` passes them on to the next draft: the advice and the studies often read the same ones.
    """

    draft: Draft
    kept: dict[tuple[Scope, bytes], tuple[History, WatchedFleet]] = field(default_factory=dict)

    def do(self, step: Step) -> bytes:
        analysis = self.draft.analysis
        if step.claims >= MOST_CLAIMS:
            raise RuntimeError("Workers keep stopping in this analysis. They may lack memory.")
        if step.stage == Stage.READ:
            log, ids = step.subject
            return pack_log(read_log(log, analysis.depot_id, ids))
        if step.stage == Stage.WORK:
            return pack_json(self._work(*step.subject))
        store_run(analysis.pk, self.draft.revision, self._combined())
        Draft.objects.filter(pk=self.draft.pk).delete()
        end_attempt(analysis.pk, self.draft.revision)
        return b""

    @property
    def history(self) -> History:
        return self._observed[0]

    @property
    def fleet(self) -> WatchedFleet:
        return self._observed[1]

    @cached_property
    def _observed(self) -> tuple[History, WatchedFleet]:
        scope, digest = self.draft.analysis.scope, sha256()
        read: dict[str, list[bytes]] = {name: [] for name in (drafts.FACTS, *LOGS)}
        for subject, output in self._outputs(Stage.READ):
            read[subject[0]].append(output)
            digest.update(output)
        key = scope, digest.digest()
        if key not in self.kept:
            self.kept.clear()
            logs = {log: unpack_log(read.pop(log)) for log in LOGS}
            history = assemble_history(unpack_json(read[drafts.FACTS][0]), logs)
            self.kept[key] = history, watch_fleet(history, scope)
        return self.kept[key]

    @cached_property
    def _last(self) -> dict[int, LastVerdict]:
        return last_verdicts(self.draft.analysis_id)

    def _work(self, *subject: Any) -> object:
        if self.draft.analysis.part == Part.STUDIES:
            return study(self.history, self.fleet, *subject)
        (equipment,) = (item for item in self.history.equipment if item.id == subject[0])
        found = summarise_equipment(
            EquipmentLog(self.fleet, equipment), self._last.get(equipment.id)
        )
        return [found.recommendation, found.details, found.case.to_json() if found.case else None]

    def _combined(self) -> Summary | Studies:
        found = {tuple(subject): unpack_json(each) for subject, each in self._outputs(Stage.WORK)}
        if self.draft.analysis.part == Part.STUDIES:
            return combine_studies(self.fleet, found)
        summaries = [
            EquipmentSummary(equipment_id, row, details, Case.from_json(case) if case else None)
            for (equipment_id,), (row, details, case) in found.items()
        ]
        return combine(self.fleet, summaries)

    def _outputs(self, stage: Stage) -> list[tuple[Any, bytes]]:
        """In one query, so that they are all there, or else the draft is gone."""
        # The last stage is always among them, which tells a draft with no types from no draft.
        steps = self.draft.steps.filter(stage__in=[stage, Stage.STORE]).order_by("pk")
        *rows, _ = steps.values_list("subject", "output")
        return [(subject, bytes(output)) for subject, output in rows]
