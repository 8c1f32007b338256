"""A plan in words for its page, and as the command prints it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from statistics import fmean
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.models import EquipmentType, Vehicle
from reliability import wording
from reliability.models import Plan
from reliability.models.plan import VisitState
from reliability.scheduling.plans.calendar import Load
from reliability.scheduling.plans.drafting import make_draft
from reliability.scheduling.plans.summary import ServiceLevel


def minutes(count: float) -> str:
    return f"{count:,.1f}".removesuffix(".0")


def _level_in_words(level: ServiceLevel) -> str:
    when = wording.every(level["every"])
    if km := level.get("km"):
        when = _("every %s km") % f"{km:,.0f}"
        if at_most := level.get("at_most"):
            when = _("%(km)s or %(days)s, whichever comes first") % {
                "km": when,
                "days": wording.every(at_most),
            }
    if name := level.get("name"):
        return _("%(name)s service, %(when)s") % {"name": name, "when": when}
    return when.capitalize()


class PlanInWords:
    def __init__(self, plan: Plan, loads: Mapping[date, Load]) -> None:
        self.plan = plan
        self.loads = {day: load for day, load in loads.items() if plan.since <= day <= plan.until}

    @cached_property
    def codes(self) -> dict[int, str]:
        return dict(EquipmentType.objects.values_list("pk", "code"))

    def equipment(self, ids: Iterable[int]) -> list[str]:
        return sorted(self.codes[pk] for pk in ids if pk in self.codes)

    def visits(self) -> str:
        count = sum(load.visits for load in self.loads.values())
        return ngettext(
            "%(count)s visit from %(since)s to %(until)s.",
            "%(count)s visits from %(since)s to %(until)s.",
            count,
        ) % {"count": f"{count:,}", "since": self.plan.since, "until": self.plan.until}

    def mean_minutes(self) -> float:
        return fmean(load.minutes for load in self.loads.values()) if self.loads else 0

    def load(self) -> str:
        if not self.loads:
            return ""
        most = max(load.minutes for load in self.loads.values())
        text = _("A day with visits takes %(mean)s on average, and the busiest %(most)s.")
        return text % {"mean": wording.work(round(self.mean_minutes())), "most": wording.work(most)}

    def level(self, level: ServiceLevel) -> str:
        return f"{_level_in_words(level)}: " + ", ".join(self.equipment(level["checks"]))

    def levels(self) -> list[str]:
        return [self.level(level) for level in self.plan.summary["levels"]]

    def brought_forward(self) -> str:
        """Why a level's interval is not the one that was approved."""
        rules = self.plan.summary.get("rules", {})
        is_sooner = not self.plan.recommended and any(
            level["every"] < (rules.get(str(pk), [None])[0] or 0)
            for level in self.plan.summary["levels"]
            for pk in level["checks"]
        )
        if not is_sooner:
            return ""
        return _("Some types come round sooner than approved, to share visits or to keep a limit.")

    def shortage(self) -> str:
        breaches = [each for each in self.plan.summary["breaches"] if not each["inherited"]]
        if not (count := len({each["vehicle"] for each in breaches})):
            return ""
        return ngettext(
            "%(count)s vehicle passes a mandatory limit: %(work)s are short.",
            "%(count)s vehicles pass a mandatory limit: %(work)s are short.",
            count,
        ) % {"count": f"{count:,}", "work": wording.work(sum(each["minutes"] for each in breaches))}

    def delays(self) -> str:
        delays = self.plan.summary["delays"]
        if not delays["vehicles"]:
            return ""
        late = ngettext(
            "For lack of capacity, work on %s vehicle waits beyond its interval.",
            "For lack of capacity, work on %s vehicles waits beyond its interval.",
            delays["vehicles"],
        )
        need = _("The service levels take about %s on each working day.")
        return " ".join(
            [
                late % f"{delays['vehicles']:,}",
                need % wording.work(round(delays["minutes_per_working_day"])),
            ]
        )

    def breaches(self) -> list[str]:
        short = _("Vehicle %(vehicle)s needs %(minutes)s minutes for %(equipment)s by %(day)s.")
        inherited = _(
            "Vehicle %(vehicle)s passed its limit for %(equipment)s after %(day)s, "
            "and is booked by the plan's first day."
        )
        named = Vehicle.objects.filter(pk__in={e["vehicle"] for e in self.plan.summary["breaches"]})
        numbers = dict(named.values_list("pk", "number"))
        return [
            (inherited if each["inherited"] else short)
            % {
                "vehicle": numbers.get(each["vehicle"], "?"),
                "minutes": minutes(each["minutes"]),
                "equipment": ", ".join(self.equipment(each["checks"])),
                "day": self.plan.date_of(each["deadline"]),
            }
            for each in sorted(self.plan.summary["breaches"], key=lambda each: each["inherited"])
        ]

    def overloads(self) -> list[str]:
        lines = []
        for day, load in sorted(self.loads.items()):
            if not self.plan.depot.works_on(day):
                lines.append(_("%s has visits, but the depot is closed.") % day)
            elif excess := load.excess(self.plan.minutes_per_day):
                text = _("%(day)s is %(work)s over its capacity.")
                lines.append(text % {"day": day, "work": wording.work(excess)})
        return lines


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
        numbers = dict(Vehicle.objects.values_list("pk", "number"))
        self.visits: list[dict[str, Any]] = [
            {
                "vehicle": numbers[entry.vehicle_id],
                "date": entry.day.isoformat(),
                "equipment": self.in_words.equipment(entry.equipment_ids),
                "replacements": self.in_words.equipment(j["equipment"] for j in entry.replacements),
                "minutes": entry.minutes if entry.minutes % 1 else int(entry.minutes),
                "service": entry.service or None,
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
                f"Date        {'Vehicle':{width}}  Minutes  Service  Equipment",
            ]
        lines += [
            f"{visit['date']}  {visit['vehicle']:{width}}  {minutes(visit['minutes']):>7}  "
            + f"{visit['service'] or '':7}  "
            + ", ".join(
                [*visit["equipment"], *(_("replace %s") % x for x in visit["replacements"])]
            )
            for visit in self.visits
        ]
        return "\n".join(lines)
