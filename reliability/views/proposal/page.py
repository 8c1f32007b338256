"""The programme page, and storing the aim that was tried on it."""

from collections import Counter
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views import View

from fleet.models import Depot, EquipmentType, Event
from fleet.records.writing import correct_record
from reliability.forms.proposal import PageAimForm, TryingForm
from reliability.forms.scope import ScopeForm
from reliability.models import Analysis, Part, Run
from reliability.views.scoped import ScopedPage


class ProgrammePage(ScopedPage):
    template_name = "proposal/page.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        if run is None or not run.overview["vehicles"]:
            return {"has_events": Event.objects.live().exists()}
        # Here, so that a web process starts without SciPy.
        from reliability.views.proposal.content import content_of
        from reliability.views.proposal.trying import try_out

        asked = self.request.GET
        form, scope = TryingForm(asked), ScopeForm(asked)
        # What cannot be read is named and left out, so that the rest of the edits stay.
        errors = _errors(form)
        tried = try_out(run, form.cleaned_data, "hours_per_week" in asked)
        offered = [offer.id for offer in tried.proposal.menu.offers]
        if not offered:
            return {"has_no_intervals": True, "summary": tried.proposal.whole()}
        types = EquipmentType.objects.filter(pk__in=offered)
        return {
            **content_of(tried, scope.chosen if scope.is_valid() else {}),
            "errors": errors,
            "outside": run.results.exclude(equipment__in=offered).count(),
            "is_inferred": types.filter(interval_days=None).exists(),
        }


class StoreAim(PermissionRequiredMixin, View):
    """For the scope's depots. Several share the hours by their numbers of vehicles."""

    permission_required = "fleet.change_depot"

    def post(self, request: HttpRequest) -> HttpResponse:
        form, scope = PageAimForm(request.POST), ScopeForm(request.GET)
        analysis = Analysis.find(scope.scope, Part.ADVICE) if scope.is_valid() else None
        run = analysis and analysis.last_good_run
        if errors := _errors(form):
            messages.error(request, " ".join(errors))
        elif not run or scope.scope.vehicle_model_id or not self._store(run, form.cleaned_data):
            messages.error(request, _("An aim is stored for whole depots that have been analysed."))
        else:
            messages.success(request, _("The aim is stored. The advice follows it from now on."))
        return redirect(reverse("programme") + (scope.query if scope.is_valid() else ""))

    @transaction.atomic
    def _store(self, run: Run, values: dict[str, Any]) -> bool:
        from reliability.advice.programme.stored import stored_proposal

        menu, sizes = stored_proposal(run).menu, Counter[str]()
        for each in (member for group in menu.groups for member in group.members):
            sizes[each.depot] += each.vehicles
        hours, depots = values["hours_per_week"], list(Depot.objects.filter(name__in=+sizes))
        for depot in depots:
            depot.programme_aim = values["aim"]
            if values["aim"] != "same-failures" and hours != menu.hours_per_week:
                depot.hours_per_week = hours and hours * (sizes[depot.name] / sizes.total())
            correct_record(depot, cast(User, self.request.user))
        return bool(depots)


def _errors(form: PageAimForm) -> list[str]:
    labels = {name: field.label for name, field in form.fields.items()}
    return [
        f"{labels[name]}: {error}" if labels.get(name) else str(error)
        for name, errors in form.errors.items()
        for error in errors
    ]
