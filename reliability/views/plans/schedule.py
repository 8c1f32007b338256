"""The board, and the form that asks for a draft."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from fleet.models import Depot
from reliability.forms.board import BoardForm
from reliability.forms.plan import DEFAULT_DAYS, PlanForm
from reliability.models import Plan
from reliability.models.plan import PlanState, VisitState
from reliability.scheduling.plans import editing, publishing
from reliability.scheduling.plans.board import Board
from reliability.scheduling.plans.calendar import load_between, load_by_day
from reliability.scheduling.plans.editing import draft_version, unchanged_draft
from reliability.scheduling.plans.entries import published_visits
from reliability.scheduling.plans.requests import is_withheld, request_plan
from reliability.scheduling.plans.sentences import PlanInWords
from reliability.scheduling.plans.summary import changed_types
from reliability.views.plans.base import PlanPage, schedule_url

_CHANGES_SHOWN = 30


class SchedulePage(PlanPage):
    template_name = "plans/schedule.html"

    @property
    def plan(self) -> Plan | None:
        """A request for a plan that comes back shows the draft which it would replace."""
        return (self.request.method == "POST" and self.draft) or super().plan

    @cached_property
    def depots(self) -> list[Depot]:
        return list(Depot.objects.all())

    def get(self, request: HttpRequest) -> HttpResponse:
        if not self.depots:
            return render(request, "plans/no_depot.html")
        initial: dict[str, Any] = {"since": self.depot.today(), "days": DEFAULT_DAYS}
        if last := self.draft or self.published:
            initial["days"] = last.days
            if last.minutes_per_day != self.depot.minutes_per_day:
                initial["minutes_per_day"] = last.minutes_per_day
        return self.show_form(PlanForm(self.depot, initial=initial))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = PlanForm(self.depot, request.POST)
        if not form.is_valid():
            return self.show_form(form)
        try:
            with unchanged_draft(self.depot, request.POST.get("seen")):
                request_plan(self.depot, **form.cleaned_data, asked_by=self.who)
        except ValidationError as refusal:
            if not self.is_asked_already(form.cleaned_data):
                messages.error(request, refusal.messages[0])
                return self.show_form(form, is_refused=True)
        return redirect(schedule_url(self.depot, draft=True))

    def is_asked_already(self, values: dict[str, Any]) -> bool:
        """A second click on the button is no conflict."""
        minutes = values["minutes_per_day"] or self.depot.minutes_per_day
        asked = values | {"minutes_per_day": minutes, "asked_by": self.who}
        return all(getattr(self.draft, name, None) == value for name, value in asked.items())

    def show_form(self, form: PlanForm, is_refused: bool = False) -> HttpResponse:
        plan = self.made_plan
        # A form that comes back for another reason must not hide a change.
        seen = None if is_refused else self.request.POST.get("seen")
        overdue = load_by_day(
            published_visits(self.depot.pk).filter(
                state=VisitState.PLANNED, date__lt=self.depot.today()
            )
        )
        return self.show(
            form=form,
            seen=seen or draft_version(self.draft),
            is_withheld=is_withheld(self.plan),
            depots=self.depots,
            draft=self.draft,
            published=self.published,
            overdue=sorted(overdue.items()),
            overdue_visits=sum(load.visits for load in overdue.values()),
            changes=editing.changes_of(self.depot.pk)[:_CHANGES_SHOWN],
            **(self.contents(plan) if plan else {}),
        )

    def contents(self, plan: Plan) -> dict[str, Any]:
        filters = BoardForm(self.request.GET)
        choice = filters.choice(plan)
        loads = load_between(plan, min(plan.since, choice.first), max(plan.until, choice.last))
        board = Board(plan, choice, loads)
        return {
            "in_words": board.in_words,
            "shortfalls": board.in_words.overloads() + board.in_words.breaches(),
            "board": board,
            "filters": filters,
            "may_move": self.may_plan and editing.is_editable(plan),
            "published_mean": self.published_mean(plan),
            "changed": changed_types(plan.summary),
            "orders_changed": plan.is_published and publishing.orders_changed(plan),
            "has_ended": plan.until < self.depot.today(),
            "obstacle": "" if plan.is_published else publishing.obstacle(plan),
        }

    def published_mean(self, plan: Plan) -> float | None:
        """The daily minutes of the schedule that a draft would replace."""
        if plan.is_published or not (old := self.published):
            return None
        return PlanInWords(old, load_between(old, old.since, old.until)).mean_minutes()


class Progress(PlanPage):
    def get(self, request: HttpRequest) -> HttpResponse:
        return JsonResponse({"waiting": bool(self.draft and self.draft.state == PlanState.WAITING)})


class Publish(PlanPage):
    def post(self, request: HttpRequest, revision: int) -> HttpResponse:
        try:
            with unchanged_draft(self.depot, request.POST.get("seen")):
                publishing.publish(self.depot, revision, self.who)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
        else:
            messages.success(request, _("The schedule is published."))
        return redirect(schedule_url(self.depot, draft=True))


class Discard(PlanPage):
    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            with unchanged_draft(self.depot, request.POST.get("seen")):
                had_one = publishing.discard(self.depot)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
            return redirect(schedule_url(self.depot, draft=True))
        if had_one:
            messages.success(request, _("The draft is discarded."))
        else:
            messages.warning(request, _("The draft has been published or discarded meanwhile."))
        return redirect(schedule_url(self.depot, draft=False))
