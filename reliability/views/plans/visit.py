"""The pages of one day and of one visit."""

from datetime import date
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.models import Depot, EquipmentType
from reliability.forms.plan import MoveForm, WaiveForm
from reliability.models import Plan, Visit
from reliability.scheduling.plans import editing
from reliability.scheduling.plans.calendar import Load, dated, load_by_day
from reliability.scheduling.plans.editing import visit_version
from reliability.scheduling.plans.entries import visits_of
from reliability.scheduling.plans.requests import is_withheld
from reliability.views.plans.base import PlanPage, schedule_query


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


class OfOneVisit(PlanPage):
    def get_permission_required(self) -> list[str]:
        return ["reliability.change_plan"]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except Visit.DoesNotExist:
            return self.gone()

    def gone(self) -> HttpResponse:
        reason = self.request.POST.get("move-reason") or self.request.POST.get("waive-reason")
        context = {"planning": True, "entered": reason and [(_("Reason"), reason)]}
        return render(self.request, "visits/gone.html", context, status=404)

    @cached_property
    def visit(self) -> Visit:
        visit = Visit.objects.get(pk=self.kwargs["pk"])
        if is_withheld(visit.draft):
            raise Visit.DoesNotExist
        return visit

    @cached_property
    def depot(self) -> Depot:
        return self.visit.vehicle.depot

    @property
    def plan(self) -> Plan | None:
        return self.visit.draft or self.published


class VisitPage(OfOneVisit):
    template_name = "plans/visit.html"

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
        said = {
            "move": _("The visit of vehicle %s is moved to this day, and pinned."),
            "waive": _("The visit of vehicle %s is waived."),
            "pin": _("The visit of vehicle %s is pinned."),
            "unpin": _("The visit of vehicle %s is no longer pinned."),
        }
        messages.success(request, said[action] % self.visit.vehicle)
        query = schedule_query(self.depot, self.visit.draft_id is not None)
        return redirect(reverse("schedule-day", args=[self.visit.date]) + query)

    def show_forms(self, **context: Any) -> HttpResponse:
        blank = {"move": MoveForm(initial={"day": self.visit.date}), "waive": WaiveForm()}
        visit = self.visit
        context["replace"] = EquipmentType.objects.filter(pk__in=visit.replaced_ids)
        equipment = EquipmentType.objects.filter(pk__in=visit.equipment_ids)
        # A form that comes back for another reason must not hide a change.
        seen = self.request.POST.get("seen") or visit_version(visit)
        return self.show(visit=visit, equipment=equipment, **blank | {"seen": seen} | context)


def _with_equipment(
    visits: list[Visit],
) -> list[tuple[Visit, list[EquipmentType], list[EquipmentType]]]:
    types = list(EquipmentType.objects.all())
    return [
        (
            visit,
            [t for t in types if t.pk in visit.equipment_ids],
            [t for t in types if t.pk in visit.replaced_ids],
        )
        for visit in visits
    ]
