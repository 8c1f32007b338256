"""A draft that is made only to be printed."""

from collections import defaultdict
from datetime import date
from typing import Any

from reliability.models import Plan
from reliability.models.plan import VisitState
from reliability.scheduling.plans.calendar import Load
from reliability.scheduling.plans.drafting import make_draft
from reliability.scheduling.plans.sentences import PlanInWords, minutes


class Printout:
    def __init__(self, plan: Plan) -> None:
        draft = make_draft(plan)
        entries = [
            entry
            for entry in (*draft.placed, *draft.kept)
            if entry.state != VisitState.WAIVED and entry.day <= plan.until
        ]
        daily: dict[date, list[float]] = defaultdict(list)
        for entry in entries:
            daily[entry.day].append(entry.minutes)
        self.plan = plan
        self.in_words = PlanInWords(plan, {day: Load(len(m), sum(m)) for day, m in daily.items()})
        self.visits: list[dict[str, Any]] = [
            {
                "vehicle": self.in_words.numbers[entry.vehicle_id],
                "date": entry.day.isoformat(),
                "equipment": self.in_words.equipment(entry.equipment_ids),
                "minutes": entry.minutes if entry.minutes % 1 else int(entry.minutes),
            }
            for entry in entries
        ]
        self.visits.sort(key=lambda visit: (visit["date"], visit["vehicle"]))

    def warnings(self) -> list[str]:
        in_words = self.in_words
        lines = [
            in_words.shortage(),
            *in_words.breaches(),
            *in_words.overloads(),
            in_words.delays(),
        ]
        lines += self.plan.summary["notices"]
        return [f"{self.plan.depot}: {line}" for line in lines if line]

    def text(self) -> str:
        in_words = self.in_words
        width = max(map(len, ["Vehicle", *(visit["vehicle"] for visit in self.visits)]))
        lines = [f"{self.plan.depot}: {in_words.visits()} {in_words.load()}".strip()]
        if self.visits:
            lines += [
                *in_words.levels(),
                "",
                f"Date        {'Vehicle':{width}}  Minutes  Equipment",
            ]
        lines += [
            f"{visit['date']}  {visit['vehicle']:{width}}  {minutes(visit['minutes']):>7}  "
            + ", ".join(visit["equipment"])
            for visit in self.visits
        ]
        return "\n".join(lines)
