"""What waits for someone today, for the dashboard and for e-mail. It reads, and loads no log."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Count, Exists, F, Max, Min, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.access import depots_seen_by, limited_to
from fleet.models import Depot, EquipmentType, Import, Vehicle
from fleet.models.imports import OPEN
from fleet.models.inbox import InboxFile
from fleet.records.outages import vehicles_out
from reliability import wording
from reliability.models import Adoption, Plan, Trial
from reliability.models.plan import PlanState, VisitState
from reliability.models.trial import TrialState
from reliability.scheduling.overdue import Overdue, describe, overdue_records
from reliability.scheduling.plans.summary import Rules, rules_of
from reliability.scheduling.visits.published import published

_DAYS_OF_WARNING = 7  # Before a schedule ends
_RESULT_IS_NEWS = timedelta(days=28)
_VERDICTS = (TrialState.ADOPT, TrialState.GO_BACK, TrialState.NO_DIFFERENCE)


@dataclass(frozen=True)
class Need:
    """`address` is a path on the site, and `action` the words of the link to it."""

    text: str
    address: str
    action: str
    is_urgent: bool = False
    is_calm: bool = False  # Worth knowing, but it asks for no decision
    is_routine: bool = False  # The day's ordinary work in the depot


def needs_today(user: User, depot: Depot | None = None) -> list[Need]:
    """The most pressing first, of one depot or of all that the account may see.

    It names only what the account can act on or look at, in a request or outside one.
    """
    allowed = depots_seen_by(user)
    sources = (
        ("reliability.view_visit", _passed_limits),
        ("fleet.view_event", _overdue_records),
        ("reliability.view_visit", _visits_due),
        ("fleet.view_event", _out_of_service),
        ("reliability.change_plan", _plans),
        ("reliability.change_trial", _trials),
        ("fleet.import_records", _inbox),
        ("fleet.import_records", _imports),
    )
    with limited_to(lambda: allowed):
        chosen = Depot.objects.filter(pk=depot.pk) if depot else Depot.objects.all()
        depots = list(chosen.filter(Exists(Vehicle.objects.filter(depot=OuterRef("pk")))))
        asked = _Asked(user, {each.pk: each for each in depots})
        needs = [
            need
            for permission, source in sources
            if depots and user.has_perm(permission)
            for need in source(asked)
        ]
    return sorted(needs, key=lambda need: need.is_calm)


@dataclass(frozen=True)
class _Asked:
    user: User
    depots: dict[int, Depot]

    @cached_property
    def overdue(self) -> list[Overdue]:
        return overdue_records(self.depots.values())

    def with_doubt(self, text: str, depot_id: int) -> str:
        """For a sentence about work that is not done."""
        if any(each.hides_visits and each.depot.pk == depot_id for each in self.overdue):
            return text + " " + _("The work may be done already, since records are missing.")
        return text


def _passed_limits(asked: _Asked) -> Iterator[Need]:
    if not EquipmentType.with_mandatory_limit().exists():
        return
    # Here, so that only a site with limits loads pandas for this.
    from reliability.scheduling.visits.passed_limits import passed_limits_by_depot

    for depot_id, over in passed_limits_by_depot([*asked.depots.values()]).items():
        if over:
            text = ngettext(
                "%(count)s vehicle at %(depot)s is past a mandatory limit: %(numbers)s.",
                "%(count)s vehicles at %(depot)s are past a mandatory limit: %(numbers)s.",
                len(over),
            ) % {
                "count": f"{len(over):,}",
                "depot": asked.depots[depot_id],
                "numbers": wording.first_few([vehicle.number for vehicle in over]),
            }
            text = asked.with_doubt(text, depot_id)
            yield Need(text, _page("today", depot_id), _("Inspect now"), is_urgent=True)


def _overdue_records(asked: _Asked) -> Iterator[Need]:
    """One export often serves every depot, so those that stopped in the same week share a line."""
    groups: list[list[Overdue]] = []
    for each in sorted(asked.overdue, key=lambda each: each.last_day):
        alike = (
            group
            for group in groups
            if (group[0].log, group[0].is_old) == (each.log, each.is_old)
            and each.last_day - group[0].last_day < timedelta(days=7)
        )
        if group := next(alike, None):
            group.append(each)
        else:
            groups.append([each])
    if asked.user.has_perm("fleet.import_records"):
        link = reverse("imports"), _("Import the newer ones")
    else:
        link = reverse("event-list"), _("See the log")
    for group in groups:
        last, names = group[-1], wording.first_few(sorted(str(each.depot) for each in group))
        yield Need(
            describe(last.log, last.is_old, names, last.last_day), *link, is_calm=last.is_old
        )


def _visits_due(asked: _Asked) -> Iterator[Need]:
    todays = {pk: depot.today() for pk, depot in asked.depots.items()}
    for today in sorted(set(todays.values())):
        waiting = published().filter(state=VisitState.PLANNED, date__lte=today)
        counts = (
            waiting.exclude(vehicle__retired__lt=today)
            # As a sum, so that the database starts from these few visits, not from the vehicles.
            .annotate(depot=F("vehicle__depot") + 0)
            .order_by("depot")
            .values_list("depot")
            .annotate(
                late=Count("vehicle", distinct=True, filter=Q(date__lt=today)),
                in_all=Count("vehicle", distinct=True),
                first=Min("date"),
            )
        )
        for depot_id, late, in_all, first in counts:
            if todays.get(depot_id) == today:
                texts = _due_in_words(asked.depots[depot_id], late, in_all - late, first)
                address, action = _page("today", depot_id), _("Open today's list")
                for at, text in enumerate(texts):
                    is_routine = bool(at or not late)
                    said = text if is_routine else asked.with_doubt(text, depot_id)
                    yield Need(said, address, action, is_routine=is_routine)


def _due_in_words(depot: Depot, late: int, due: int, first: date) -> Iterator[str]:
    if late:
        yield ngettext(
            "%(count)s vehicle at %(depot)s is overdue for a visit, since %(day)s.",
            "%(count)s vehicles at %(depot)s are overdue for a visit, one since %(day)s.",
            late,
        ) % {"count": f"{late:,}", "depot": depot, "day": _day(first)}
    if due:
        yield ngettext(
            "%(count)s vehicle at %(depot)s is still due for a visit today.",
            "%(count)s vehicles at %(depot)s are still due for a visit today.",
            due,
        ) % {"count": f"{due:,}", "depot": depot}


def _out_of_service(asked: _Asked) -> Iterator[Need]:
    rows = vehicles_out().values_list("number", "depot")
    if numbers := [number for number, depot_id in rows if depot_id in asked.depots]:
        text = ngettext(
            "%(count)s vehicle is out of service: %(numbers)s.",
            "%(count)s vehicles are out of service: %(numbers)s.",
            len(numbers),
        ) % {"count": f"{len(numbers):,}", "numbers": wording.first_few(numbers)}
        yield Need(text, reverse("out-of-service"), _("See why"), is_routine=True)


def _plans(asked: _Asked) -> Iterator[Need]:
    own = Plan.objects.filter(depot__in=asked.depots)
    latest = own.order_by().values("depot", "state").annotate(last=Max("pk")).values("last")
    plans = Plan.objects.filter(pk__in=latest).annotate(rules=F("summary__rules"))
    by_state: dict[tuple[int, str], Any] = {
        (plan.depot_id, plan.state): plan for plan in plans.defer("limits", "summary")
    }
    rules, unplanned = rules_of(EquipmentType.objects.all()), []
    for pk, depot in asked.depots.items():
        draft, in_force = (by_state.get((pk, state)) for state in ("draft", "published"))
        if draft and not draft.recommended:
            text = _("A draft schedule for %s waits to be published.") % depot
            yield Need(text, _page("schedule", pk) + "&show=draft", _("Review it"))
        elif (pk, PlanState.FAILED) in by_state:
            text = _("The schedule for %s could not be planned.") % depot
            yield Need(text, _page("schedule", pk) + "&show=draft", _("See why"))
        elif (pk, PlanState.WAITING) in by_state:
            continue
        elif in_force and (text := _why_plan_again(in_force, depot, rules)):
            yield Need(text, _page("schedule", pk), _("Plan again"))
        elif not in_force and rules:
            unplanned.append(depot)
    if unplanned:
        text = _("No schedule is published for %s.") % wording.first_few([*map(str, unplanned)])
        yield Need(text, _page("schedule", unplanned[0].pk), _("Plan the visits"))


def _why_plan_again(plan: Any, depot: Depot, rules: Rules) -> str:
    values, left = {"depot": depot, "day": _day(plan.until)}, (plan.until - depot.today()).days
    if left < 0:
        return _("The schedule for %(depot)s ended on %(day)s.") % values
    if (plan.rules or {}) != rules:
        return _("Intervals or limits have changed since %(depot)s was planned.") % values
    if left < min(_DAYS_OF_WARNING, plan.days / 2):
        return _("The schedule for %(depot)s ends on %(day)s.") % values
    return ""


def _trials(asked: _Asked) -> Iterator[Need]:
    ended = Trial.objects.filter(state__in=_VERDICTS, ended_at__gt=timezone.now() - _RESULT_IS_NEWS)
    acted_on = Exists(Adoption.objects.filter(made_at__gt=OuterRef("ended_at")))
    for trial in ended.exclude(acted_on).only("state", "depot"):
        if trial.depot_id in (None, *asked.depots):
            values = {"number": trial.pk, "verdict": trial.get_state_display()}
            text = _("Trial %(number)s has its result: “%(verdict)s”.") % values
            yield Need(text, reverse("trial", args=[trial.pk]), _("Read it"))


def _inbox(asked: _Asked) -> Iterator[Need]:
    if settings.INBOX and (names := list(InboxFile.held().values_list("name", flat=True))):
        text = ngettext(
            "The inbox needs a decision on %(names)s.",
            "The inbox needs decisions on %(names)s.",
            len(names),
        ) % {"names": wording.first_few(names)}
        yield Need(text, reverse("imports") + "#inbox", _("See why"))


def _imports(asked: _Asked) -> Iterator[Need]:
    if waiting := list(Import.objects.filter(state__in=OPEN).only("file_names")):
        text = ngettext(
            "An import is not finished: %(names)s.",
            "Imports are not finished: %(names)s.",
            len(waiting),
        ) % {"names": wording.first_few([name for each in waiting for name in each.file_names])}
        address = reverse("imports") if waiting[1:] else reverse("import", args=[waiting[0].pk])
        yield Need(text, address, _("Finish or discard"))


def _page(name: str, depot_id: int) -> str:
    return f"{reverse(name)}?depot={depot_id}"


def _day(day: date) -> str:
    return format_date(day, "j M Y")
