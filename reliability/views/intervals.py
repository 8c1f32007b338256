"""The form that changes a type's interval."""

from functools import cached_property
from typing import cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views import View

from fleet.models import EquipmentType
from reliability import wording
from reliability.forms.interval import IntervalForm
from reliability.forms.scope import ScopeForm
from reliability.scheduling.programmes.sentences import effect_on_whole
from reliability.scope import Scope


class IntervalPage(PermissionRequiredMixin, View):
    permission_required = "fleet.change_equipmenttype"

    @cached_property
    def chosen(self) -> tuple[Scope, str]:
        """The scope whose advice the planner was reading, and its query."""
        form = ScopeForm(self.request.GET)
        return (form.scope, form.query) if form.is_valid() else (Scope(), "")

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        equipment = get_object_or_404(EquipmentType, pk=pk)
        return self._show(IntervalForm(equipment, days=request.GET.get("days")))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        form = IntervalForm(get_object_or_404(EquipmentType, pk=pk), request.POST)
        scope, query = self.chosen
        if "preview" in request.POST:
            typed = {name: form[name].value() for name in form.fields}
            return self._show(IntervalForm(form.equipment, **typed))
        if not form.store(cast(User, request.user), scope):
            # Whoever sends it again has now been shown the stored interval.
            form.data = {**request.POST.dict(), "seen": form.initial["seen"]}
            return self._show(form)
        said = _("%(name)s: now inspected %(every)s.") % {
            "name": form.equipment.title,
            "every": wording.every(form.cleaned_data["days"]),
        }
        if form.effect:
            said += " " + effect_on_whole(form.effect.whole, form.effect.rounded)
        link = reverse("schedule"), _("Plan again to put it on the schedule.")
        messages.success(request, format_html('{} <a href="{}">{}</a>', said, *link), "stays")
        if request.POST.get("from") == "overview":
            return redirect(reverse("overview") + query)
        return redirect(reverse("equipment-analysis", args=[pk]) + query)

    def _show(self, form: IntervalForm) -> HttpResponse:
        context = {
            "form": form,
            "equipment": form.equipment,
            "scope_query": self.chosen[1],
            "effect": form.find_effect(),
        }
        return render(self.request, "reliability/interval.html", context)
