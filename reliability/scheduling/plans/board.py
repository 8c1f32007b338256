"""A plan as a planner draws it: vehicles down, days across, and each day's load underneath."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from string import ascii_uppercase
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.lookups import Exact
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from fleet.db.paging import Unindexed
from fleet.models import EquipmentType, Vehicle, VehicleModel
from fleet.values.names import name_key
from reliability.models import Plan, Visit
from reliability.models.plan import VisitState
from reliability.scheduling.plans.calendar import Load, dated
from reliability.scheduling.plans.editing import is_editable, visit_version
from reliability.scheduling.plans.entries import PLAN_ID, parts_of, visits_of
from reliability.scheduling.plans.sentences import PlanInWords
from reliability.scheduling.plans.summary import ServiceLevel, Shortfall

VEHICLES_ON_A_PAGE = 50
USUAL_WEEKS = 4
_REPLACEMENT = "◆"
_MOST_CODES = 20
_LEGEND_LETTERS = 600
# A day's column holds three digits, so a larger load is given in hours.
_MOST_MINUTES = 999


@dataclass(frozen=True)
class Choice:
    """The part of a plan to show. With no `page`, it holds every vehicle."""

    first: date
    weeks: int = USUAL_WEEKS
    equipment: EquipmentType | None = None
    model: VehicleModel | None = None
    vehicle: str = ""
    trouble: bool = False
    page: int | None = 1

    @property
    def dates(self) -> list[date]:
        return [self.first + timedelta(days) for days in range(7 * self.weeks)]

    @property
    def last(self) -> date:
        return self.first + timedelta(weeks=self.weeks, days=-1)

    @property
    def is_filtered(self) -> bool:
        return bool(self.equipment or self.model or self.vehicle or self.trouble)


class Day(NamedTuple):
    """`work` is in the board's unit, `excess` in minutes, and `height` in per cent."""

    date: date
    visits: int
    work: float
    excess: float
    height: int
    is_today: bool
    is_closed: bool
    is_holiday: bool
    is_outside: bool

    @property
    def style(self) -> str:
        looks = {
            "monday": self.date.weekday() == 0,
            "weekend": self.date.weekday() > 4,
            "closed": self.is_closed,
            "today": self.is_today,
            "outside": self.is_outside,
        }
        return " ".join(name for name, holds in looks.items() if holds)


class Mark(NamedTuple):
    """One visit. It has a `version` if it can be moved on this board."""

    id: int
    day: date
    text: str
    style: str
    label: str
    work: str
    is_open: bool
    version: str


@dataclass
class Row:
    """`overdue` is the first such day before the board's. `past_limit` may be any day."""

    id: int
    number: str
    cells: list[list[Mark]] = field(default_factory=list)
    overdue: date | None = None
    past_limit: date | None = None


class Board:
    def __init__(self, plan: Plan, choice: Choice, loads: Mapping[date, Load]) -> None:
        """`loads` are the whole depot's: of the chosen days, and of the plan for `in_words`."""
        self.plan, self.choice, self.today = plan, choice, plan.depot.today()
        self._loads = [loads.get(day, Load()) for day in choice.dates]
        self.in_words = PlanInWords(plan, loads)
        self._fullest = max(plan.minutes_per_day or 1, *(load.minutes for load in self._loads))
        self.is_in_hours = self._fullest > _MOST_MINUTES
        self._unit = 60 if self.is_in_hours else 1
        self.capacity = plan.minutes_per_day and plan.minutes_per_day / self._unit
        self.capacity_height = round(100 * (plan.minutes_per_day or 0) / self._fullest)
        self._breaches: dict[int, list[Shortfall]] = defaultdict(list)
        for breach in plan.summary["breaches"]:
            self._breaches[breach["vehicle"]].append(breach)
        self._levels = [
            ServiceLevel(**level | {"name": level.get("name") or ascii_uppercase[at % 26]})  # type: ignore[typeddict-item]
            for at, level in enumerate(plan.summary["levels"])
        ]
        self._day_names = {day: date_format(day, "D j M") for day in choice.dates}

    @cached_property
    def days(self) -> list[Day]:
        plan, depot = self.plan, self.plan.depot
        return [
            Day(
                day,
                load.visits,
                load.minutes / self._unit,
                load.excess(plan.minutes_per_day) if day >= plan.since else 0,
                round(100 * load.minutes / self._fullest),
                is_today=day == self.today,
                is_closed=not depot.works_on(day),
                is_holiday=day.isoformat() in depot.holidays,
                is_outside=not plan.since <= day <= plan.until,
            )
            for day, load in zip(self.choice.dates, self._loads, strict=True)
        ]

    @property
    def earlier(self) -> date | None:
        """The first day of the weeks before. Past visits outlive their plans."""
        is_start = not self.plan.is_published and self.choice.first <= self.today
        return None if is_start else self.choice.first - timedelta(weeks=self.choice.weeks)

    @property
    def later(self) -> date | None:
        return self.choice.last + timedelta(1) if self.choice.last < self.plan.until else None

    @property
    def has_more(self) -> bool:
        return bool(self.choice.page) and len(self._vehicles) > VEHICLES_ON_A_PAGE

    @property
    def services(self) -> list[tuple[str, str]]:
        """Each letter, and what it holds."""
        return [(level["name"], self.in_words.level(level)) for level in self._levels]

    @property
    def brief_services(self) -> list[tuple[str, str]]:
        """Short enough for the foot of each sheet: a browser does not repeat a tall one."""
        room = _LEGEND_LETTERS // max(len(self._levels), 1)
        return [(letter, Truncator(holds).chars(room)) for letter, holds in self.services]

    @property
    def is_nested(self) -> bool:
        return len({level["name"] for level in self._levels}) > 1

    @cached_property
    def rows(self) -> list[Row]:
        shown = self._vehicles[:VEHICLES_ON_A_PAGE] if self.choice.page else self._vehicles
        rows = {pk: Row(pk, number, [[] for _day in self._loads]) for pk, number in shown}
        own = defaultdict(list)
        for visit in self._visits(list(rows)):
            own[visit.vehicle_id].append(visit)
        for pk, row in rows.items():
            self._fill(row, own[pk])
        return list(rows.values())

    @cached_property
    def _vehicles(self) -> list[tuple[int, str]]:
        """One more than a page holds, if there is a next page."""
        choice = self.choice
        vehicles = Vehicle.objects.filter(Exact(Unindexed("depot"), self.plan.depot_id))
        vehicles = vehicles.exclude(retired__lt=choice.first)
        if choice.model:
            vehicles = vehicles.filter(model=choice.model)
        if choice.equipment and (carriers := choice.equipment.carrier_ids()):
            vehicles = vehicles.filter(Q(model__in=carriers) | Q(model=None))
        if choice.vehicle:
            vehicles = vehicles.filter(key__contains=name_key(choice.vehicle))
        if choice.trouble or not choice.vehicle:
            vehicles = vehicles.filter(self._has_work() | Q(pk__in=list(self._breaches)))
        found = vehicles.order_by("key", "id").values_list("pk", "number")
        if not choice.page:
            return list(found)
        start = (choice.page - 1) * VEHICLES_ON_A_PAGE
        return list(found[start : start + VEHICLES_ON_A_PAGE + 1])

    def _has_work(self) -> Q | Exists:
        """A vehicle that the plan left out as gone would be an empty row."""
        if self.choice.trouble:
            overdue = (part.filter(self._is_overdue) for part in parts_of(self.plan))
            return Q(*(Q(pk__in=part.values("vehicle")) for part in overdue), _connector=Q.OR)
        own = Visit.objects.filter(vehicle=OuterRef("pk")).alias(plan_id=PLAN_ID)
        recent = Q(date__gte=min(self.choice.first, self.plan.since)) | self._is_overdue
        return Exists(own.filter(recent, plan_id__in=[0, self.plan.pk]))

    @property
    def _is_overdue(self) -> Q:
        return Q(state=VisitState.PLANNED, date__lt=self.today)

    def _visits(self, vehicle_ids: list[int]) -> QuerySet[Visit]:
        """From the first deadline that is missed, to tell which visit comes too late for it."""
        deadlines = (each["deadline"] for pk in vehicle_ids for each in self._breaches.get(pk, ()))
        first = min([self.choice.first, *map(self.plan.date_of, deadlines)])
        visits = dated(visits_of(self.plan, vehicle_ids))
        wanted = visits.filter(Q(day__range=(first, self.choice.last)) | self._is_overdue)
        return wanted.order_by(F("day"), "id").defer("uid", "due", "closed_by", "reason")

    def _fill(self, row: Row, visits: list[Visit]) -> None:
        breaches = self._breaches.get(row.id, [])
        too_late = {self._first_after(breach, visits) for breach in breaches}
        if breaches:
            row.past_limit = self.plan.date_of(min(each["deadline"] for each in breaches) + 1)
        chosen = self.choice.equipment
        for visit in visits:
            if visit.state == VisitState.PLANNED and visit.date < min(
                self.today, self.choice.first
            ):
                row.overdue = row.overdue or visit.date
            place = ((visit.done_on or visit.date) - self.choice.first).days
            is_wanted = not chosen or chosen.pk in (*visit.equipment_ids, *visit.replaced_ids)
            if is_wanted and 0 <= place < len(row.cells):
                row.cells[place].append(self._mark(row, visit, visit in too_late))

    def _first_after(self, breach: Shortfall, visits: list[Visit]) -> Visit | None:
        deadline = self.plan.date_of(breach["deadline"])
        return next(
            (
                visit
                for visit in visits
                if visit.state != VisitState.WAIVED
                and (visit.done_on or visit.date) > deadline
                and (visit.done_on or visit.date >= self.today)
                and not set(breach["checks"]).isdisjoint(visit.equipment_ids)
            ),
            None,
        )

    def _mark(self, row: Row, visit: Visit, is_too_late: bool) -> Mark:
        day, is_open = visit.done_on or visit.date, visit.state == VisitState.PLANNED
        states = {
            "done": visit.state == VisitState.DONE and _("done"),
            "waived": visit.state == VisitState.WAIVED and _("waived"),
            "overdue": is_open and day < self.today and _("overdue"),
            "pinned": is_open and visit.pinned and _("moved or pinned"),
            "breaks": is_open and is_too_late and _("past a mandatory limit"),
        }
        letter, name = self._service(visit)
        parts = [name, _("replacement") if visit.replacements else "", *states.values()]
        label = f"{row.number}, {self._day_names[day]}: {', '.join(filter(None, parts))}"  # type: ignore[arg-type]
        signs = [
            (_REPLACEMENT, visit.replacements),
            ("✓", states["done"]),
            ("!", states["breaks"]),
        ]
        # A draft shows some published visits too. Moving one would reach staff at once.
        is_own = self.plan.is_published or visit.draft_id is not None
        return Mark(
            visit.pk,
            day,
            letter + "".join(sign for sign, holds in signs if holds),
            " ".join(
                style for style, holds in (states | {"partial": letter.islower()}).items() if holds
            ),
            label,
            self._work(visit),
            is_open,
            visit_version(visit) if is_open and is_own and is_editable(self.plan) else "",
        )

    def _service(self, visit: Visit) -> tuple[str, str]:
        """Its letter and name. A small letter is for work that is no service in full."""
        if visit.service:
            return visit.service[:2], _("%s service") % visit.service
        if not (work := set(visit.equipment_ids)):
            return "", ""
        touched = [level for level in self._levels if not work.isdisjoint(level["checks"])]
        if not touched:
            return "*", _("other checks")
        name = touched[-1]["name"]
        # Older plans stored no letters with their visits.
        up_to = self._levels[: self._levels.index(touched[-1]) + 1]
        if all(work.issuperset(level["checks"]) for level in up_to):
            return name[:2], _("%s service") % name
        return name[:2].lower(), _("part of the %s service") % name

    def _work(self, visit: Visit) -> str:
        codes = self.in_words.equipment(visit.equipment_ids)
        if len(codes) > _MOST_CODES:
            codes = [_("%s equipment types") % len(codes)]
        codes += [_("replace %s") % code for code in self.in_words.equipment(visit.replaced_ids)]
        return _("%(work)s: %(minutes)g minutes") % {
            "work": ", ".join(codes),
            "minutes": round(visit.minutes, 1),
        }
