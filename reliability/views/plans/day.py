"""One day's visits, and the page that changes one of them."""

from datetime import date
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.models import Depot, EquipmentType
from reliability.forms.plan import MoveForm, WaiveForm
from reliability.models import Plan, Visit
from reliability.schedule import editing
from reliability.schedule.advice import is_withheld
from reliability.schedule.entries import visits_of
from reliability.schedule.load import Load, dated, load_by_day
from reliability.schedule.versions import visit_version
from reliability.views.plans.base import PlanPage, schedule_query


def _with_equipment(visits: list[Visit]) -> list[tuple[Visit, list[EquipmentType]]]:
    types = list(EquipmentType.objects.all())
    return [(visit, [t for t in types if t.pk in visit.equipment_ids]) for visit in visits]


class DayPage(PlanPage):
    template_name = "plans/day.html"

    def get(self, request: HttpRequest, day: str) -> HttpResponse:
        try:
            when = date.fromisoformat(day)
        except ValueError:
            raise Http404 from None
        if self.plan is None or is_withheld(self.plan):
            raise Http404
        visits = dated(visits_of(self.plan)).filter(day=when)  # type: ignore[misc]
        load = load_by_day(visits).get(when, Load())
        return self.show(
            day=when,
            is_past=when < self.depot.today(),
            is_closed=not self.depot.works_on(when),
            load=load,
            excess=load.excess(self.plan.minutes_per_day),
            rows=_with_equipment(list(visits.select_related("vehicle"))),
        )


class VisitPage(PlanPage):
    template_name = "plans/visit.html"

    def get_permission_required(self) -> list[str]:
        return ["reliability.change_plan"]

    @cached_property
    def visit(self) -> Visit:
        visit = get_object_or_404(Visit, pk=self.kwargs["pk"])
        if is_withheld(visit.draft):
            raise Http404
        return visit

    @cached_property
    def depot(self) -> Depot:
        return self.visit.vehicle.depot

    @property
    def plan(self) -> Plan | None:
        return self.visit.draft or self.published

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.show_forms()

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        action, seen = request.POST.get("action", ""), request.POST.get("seen", "")
        if action not in ("move", "waive", "pin", "unpin"):
            return self.show_forms(refusal=_("Choose to move, pin or waive the visit."))
        kind = {"move": MoveForm, "waive": WaiveForm}.get(action)
        form = kind(request.POST) if kind else None
        sent: dict[str, Any] = {action: form} if form else {}
        if form and not form.is_valid():
            return self.show_forms(**sent)
        try:
            if form:
                change: Any = editing.move if action == "move" else editing.waive
                change(self.visit, who=self.who, seen=seen, **form.cleaned_data)
            else:
                editing.pin(self.visit, action == "pin", self.who, seen)
        except ValidationError as error:
            if error.code == editing.CHANGED_MEANWHILE:
                del self.visit
                sent["seen"] = visit_version(self.visit)
            overrule = action if error.code == editing.BREAKS_A_LIMIT else ""
            return self.show_forms(refusal=error.messages[0], overrule=overrule, **sent)
        self.visit.refresh_from_db()
        messages.success(request, _("Saved: %s") % self.visit)
        query = schedule_query(self.depot, self.visit.draft_id is not None)
        return redirect(reverse("schedule-day", args=[self.visit.date]) + query)

    def show_forms(self, **context: Any) -> HttpResponse:
        blank = {"move": MoveForm(initial={"day": self.visit.date}), "waive": WaiveForm()}
        [(visit, equipment)] = _with_equipment([self.visit])
        # A form that comes back for another reason must not hide a change.
        seen = self.request.POST.get("seen") or visit_version(visit)
        return self.show(visit=visit, equipment=equipment, **blank | {"seen": seen} | context)
