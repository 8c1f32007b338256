"""The page on which a planner accepts proposed costs, or enters the missing ones."""

from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views import View

from fleet.models import Depot
from reliability.forms.costs import CostsForm
from reliability.forms.scope import ScopeForm
from reliability.history.cost_proposals import (
    FEWEST_RECORDS,
    UNITS,
    YEARS,
    RecordedWork,
    is_cheap_failure,
)


class CostsPage(PermissionRequiredMixin, View):
    permission_required = "fleet.change_equipmenttype"

    def get(self, request: HttpRequest) -> HttpResponse:
        return render(request, "reliability/costs.html", self._content(None))

    def post(self, request: HttpRequest) -> HttpResponse:
        content = self._content(request.POST)
        if (count := content["form"].store(cast(User, request.user))) is None:
            return render(request, "reliability/costs.html", content)
        said = ngettext(
            "Saved for %d equipment type. The advice is being worked out again.",
            "Saved for %d equipment types. The advice is being worked out again.",
            count,
        )
        messages.success(request, said % count if count else _("Saved for the depot."))
        return redirect(reverse("overview") + content["scope_query"])

    def _content(self, data: Any) -> dict[str, Any]:
        work, scope = RecordedWork(), ScopeForm(self.request.GET)
        depots = list(Depot.objects.all())
        currencies = sorted({depot.currency for depot in depots} - {""})
        # Hours accepted as costs would then show as money.
        units = [unit for unit in work.units() if unit == "cost" or not currencies]
        asked = self.request.GET.get("unit", "")
        unit = asked if asked in units else next(iter(units), None)
        proposals = work.proposals(unit)
        may_edit_depots = self.request.user.has_perm("fleet.change_depot")
        form = CostsForm(work.types, depots if may_edit_depots else [], proposals, data)
        if unit not in {None, "cost"}:
            form.fields.pop("currency", None)
        return {
            "form": form,
            "currencies": currencies,
            "has_proposals": any(proposals.values()),
            "unit": unit,
            "unit_name": unit and UNITS[unit],
            "other_units": [(other, UNITS[other]) for other in units if other != unit],
            "has_other_costs": any(one.failure_cost for one in work.types),
            "cheap_failures": [
                one.title
                for one in work.types
                if "fault_cost" in (own := proposals[one.pk])
                and is_cheap_failure(own["failure_cost"].value, own["fault_cost"].value)
            ],
            "fewest": FEWEST_RECORDS,
            "years": YEARS,
            "scope_query": scope.query if scope.is_valid() else "",
        }
