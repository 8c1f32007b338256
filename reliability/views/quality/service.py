"""The vehicles that seem gone, late or parked, and a planner's answers for many at once."""

import time
from collections import defaultdict
from datetime import date
from hashlib import sha256
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views import View

from fleet.forms.fields import DayField
from fleet.values.names import name_key
from reliability.forms.scope import ScopeForm
from reliability.models import Analysis, Part, Run, ServiceStatement
from reliability.studies.quality import absences
from reliability.studies.quality.absences import Question
from reliability.studies.quality.findings import Kind
from reliability.views.scoped import ScopedPage

_PAGE_SIZE, _MOST_REFUSALS_SHOWN = 100, 10
# Well inside the time after which a web server or a proxy gives up.
_SECONDS_FOR_A_REQUEST = 20
_ANSWERED = "answered"
_LISTS = {
    "gone": gettext_lazy("Seem gone"),
    "joined": gettext_lazy("Joined late"),
    "parked": gettext_lazy("Seem parked"),
    "unrecorded": gettext_lazy("No records"),
    _ANSWERED: gettext_lazy("Your word"),
}


def _questions_of(run: Run | None) -> dict[Kind, list[Question]]:
    found = run.findings("absences") if run else None
    return absences.open_questions(found) if found else {}


def _chosen(questions: dict[Kind, list[Question]], query: QueryDict) -> tuple[str, list[Any]]:
    """The list that the address names, or else the first that has anything in it."""
    said = list(ServiceStatement.objects.select_related("vehicle__depot"))
    lists: dict[str, list[Any]] = {name: questions.get(cast(Kind, name), []) for name in _LISTS}
    lists[_ANSWERED] = said
    name = query.get("list", "")
    if name not in lists:
        name = next((each for each, rows in lists.items() if rows), "gone")
    search = name_key(query.get("search", ""))
    return name, [row for row in lists[name] if search in name_key(row.vehicle.number)]


def _digest(questions: list[Question]) -> str:
    return sha256(" ".join(sorted(each.key for each in questions)).encode()).hexdigest()[:16]


class ServicePage(ScopedPage):
    part = Part.STUDIES
    template_name = "quality/service.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        questions = _questions_of(run)
        name, rows = _chosen(questions, self.request.GET)
        counts: dict[str, int] = {kind: len(each) for kind, each in questions.items()}
        counts[_ANSWERED] = ServiceStatement.objects.count()
        clear = [] if name == _ANSWERED else [each for each in rows if each.is_clear]
        return {
            "lists": [(each, title, counts.get(each, 0)) for each, title in _LISTS.items()],
            "shown": name,
            "search": self.request.GET.get("search", ""),
            "page": Paginator(rows, _PAGE_SIZE).get_page(self.request.GET.get("page")),
            "clear": len(clear),
            "seen": _digest(clear),
            "may_answer": self.request.user.has_perm("fleet.change_vehicle"),
        }


class AnswerPage(PermissionRequiredMixin, View):
    """Its address has the list's parameters. Each answer is stored or refused by itself."""

    permission_required = "fleet.change_vehicle"

    def post(self, request: HttpRequest) -> HttpResponse:
        self.user, form = cast(User, request.user), ScopeForm(request.GET)
        run = Analysis.find_run(form.scope, Part.STUDIES) if form.is_valid() else None
        questions = _questions_of(run)
        self.parkings = defaultdict(list)
        for parking in questions.get("parked", []):
            self.parkings[parking.vehicle.pk].append(parking)
        name, rows = _chosen(questions, request.GET)
        self.action, ticked = request.POST.get("action"), set(request.POST.getlist("rows"))

        if name == _ANSWERED:
            rows = [each for each in rows if str(each.pk) in ticked and self.action == "withdraw"]
        elif self.action == "confirm-all":
            rows, ticked = [each for each in rows if each.is_clear], set()
            if request.POST.get("seen") != _digest(rows):
                messages.error(request, _("The list has changed meanwhile. Look at it again."))
                return self._back()
        else:
            rows = [e for e in rows if e.key in ticked and self.action in ("confirm", "deny")]
        self._answer_all(rows)
        if missing := max(len(ticked) - len(rows), 0):
            text = _("Rows that were no longer on the list, and are not saved: %s.")
            messages.warning(request, text % missing)
        elif not rows:
            messages.warning(request, _("Tick at least one vehicle first."))
        return self._back()

    def _answer_all(self, rows: list[Any]) -> None:
        refusals, saved, started = [], 0, time.monotonic()
        for row in rows:
            try:
                self._answer(row)
                saved += 1
            except ValidationError as error:
                names = {"vehicle": row.vehicle, "cause": " ".join(error.messages)}
                refusals.append(_("Vehicle %(vehicle)s is not saved. %(cause)s") % names)
            if time.monotonic() - started > _SECONDS_FOR_A_REQUEST:
                break
        if waiting := len(rows) - saved - len(refusals):
            text = _("That is as many as one step takes. Do it again for the other %s.")
            messages.warning(self.request, text % f"{waiting:,}", extra_tags="stays")
        if saved:
            text = ngettext(
                "%s answer is saved. The figures are being worked out again.",
                "%s answers are saved. The figures are being worked out again.",
                saved,
            )
            messages.success(self.request, text % f"{saved:,}", extra_tags="stays")
        for refusal in refusals[:_MOST_REFUSALS_SHOWN]:
            messages.error(self.request, refusal, extra_tags="stays")
        if (more := len(refusals) - _MOST_REFUSALS_SHOWN) > 0:
            messages.error(self.request, _("Others that are not saved: %s.") % more)

    def _answer(self, row: Question | ServiceStatement) -> None:
        if isinstance(row, ServiceStatement):
            absences.withdraw(row)
        elif self.action == "deny":
            absences.deny(row, self.user)
        elif row.kind == "parked":
            since, until = self._day(row, "since", row.since), self._day(row, "until", row.until)
            absences.confirm_parking(row, since, until, self.user)
        else:
            day = self._day(row, "day", row.day)
            absences.confirm_date(row, day, self.user, self.parkings[row.vehicle.pk])

    def _day(self, row: Question, name: str, suggested: date | None) -> date:
        field = DayField(error_messages={"required": _("Give a date.")})
        return cast(date, field.clean(self.request.POST.get(f"{name}-{row.key}", suggested)))

    def _back(self) -> HttpResponse:
        return redirect(f"{reverse('service-spans')}?{self.request.GET.urlencode()}")
