"""What moving or waiving a visit would break. It stores nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.models import EquipmentType
from reliability.models import Plan, Visit
from reliability.models.plan import VisitState
from reliability.scheduling.plans import limits
from reliability.scheduling.plans.calendar import Load, load_between
from reliability.scheduling.plans.entries import Entry, read_entries, visits_of


@dataclass(frozen=True)
class Verdict:
    """A planner may overrule `breaches`, but not a `refusal`."""

    refusal: str = ""
    breaches: tuple[str, ...] = ()
    remark: str = ""

    @property
    def kind(self) -> str:
        return "refused" if self.refusal else "breaks" if self.breaches else "fits"

    @property
    def text(self) -> str:
        fits = f"{_('It breaks no limit.')} {self.remark}".strip()
        return self.refusal or " ".join(self.breaches) or fits


class Judge:
    """Reads the vehicle's visits once, for any number of days."""

    def __init__(self, visit: Visit, plan: Plan) -> None:
        self.visit, self.plan = visit, plan
        self.entries = read_entries(visits_of(plan, [visit.vehicle_id]))
        self._lapses_now = self._lapses(self.entries)

    def moves(self, days: list[date], is_undo: bool = False) -> dict[date, Verdict]:
        """An undo may go back to a day that could not be chosen, as an overdue visit's."""
        loads = load_between(self.plan, min(days), max(days))
        return {day: self._move(day, loads.get(day, Load()), is_undo) for day in days}

    def waiver(self) -> Verdict:
        return Verdict(breaches=self._new_lapses(self._with(state=VisitState.WAIVED)))

    def _move(self, day: date, load: Load, is_undo: bool) -> Verdict:
        if refusal := ("" if is_undo else self._day_problem(day)) or self._clash(day):
            return Verdict(refusal)
        breaches = self._new_lapses(self._with(date=day))
        if excess := load.plus(1, self.visit.minutes).excess(self.plan.minutes_per_day):
            text = _("%(day)s would be %(minutes)g minutes over its capacity.")
            breaches += (text % {"day": day, "minutes": excess},)
        late = (day - self.visit.due).days
        remark = ngettext(
            "That is %s day after it falls due.", "That is %s days after it falls due.", late
        )
        return Verdict(breaches=breaches, remark=remark % late if late > 0 else "")

    def _day_problem(self, day: date) -> str:
        plan, today = self.plan, self.plan.depot.today()
        first = today if plan.is_published else max(today, plan.since)
        if not first <= day <= plan.until:
            text = _("Choose a day from %(first)s to %(last)s.")
            return text % {"first": first, "last": plan.until}
        if not plan.depot.works_on(day):
            return _("The depot is closed on %s.") % day
        if not self.visit.vehicle.is_in_service_on(day):
            return _("The vehicle is not in the fleet on %s.") % day
        return ""

    def _clash(self, day: date) -> str:
        is_taken = any(entry.is_open and entry.date == day for entry in self.entries)
        return _("The vehicle has a visit on %s already.") % day if is_taken else ""

    def _with(self, **change: object) -> list[Entry]:
        return [e._replace(**change) if e.id == self.visit.pk else e for e in self.entries]  # type: ignore[arg-type]

    def _lapses(self, entries: list[Entry]) -> list[limits.Lapse]:
        counted = limits.counted(self.plan, entries)
        return list(limits.lapses(self.plan, self.visit.vehicle_id, counted))

    def _new_lapses(self, entries: list[Entry]) -> tuple[str, ...]:
        before, after = self._lapses_now, self._lapses(entries)
        worse = [
            lapse
            for lapse in after
            if lapse not in before
            and _days_over(after, lapse.limit.check) > _days_over(before, lapse.limit.check)
        ]
        if not worse:
            return ()
        checks = {lapse.limit.check for lapse in worse}
        types = [item for item in self._types if item.pk in checks]
        passing = _("%(equipment)s would pass a mandatory limit after %(day)s.") % {
            "equipment": ", ".join(item.title for item in types),
            "day": self.plan.date_of(min(lapse.deadline for lapse in worse)),
        }
        stated = "; ".join(dict.fromkeys(filter(None, map(self._limit_in_words, types))))
        return (passing, _("The limit is %s.") % stated) if stated else (passing,)

    @cached_property
    def _types(self) -> list[EquipmentType]:
        return list(EquipmentType.objects.all())

    def _limit_in_words(self, item: EquipmentType) -> str:
        """As it was when the plan was made, which is what the plan is checked against."""
        _interval, days, km = self.plan.summary.get("rules", {}).get(str(item.pk), [None] * 3)
        in_days = days and ngettext("%s day", "%s days", days) % days
        in_km = km and _("%s km") % f"{km:,.0f}"
        return _(" or ").join(filter(None, [in_days, in_km]))


def _days_over(lapses: Iterable[limits.Lapse], check: int) -> int:
    return sum(lapse.days for lapse in lapses if lapse.limit.check == check)
