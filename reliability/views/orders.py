"""The pages that approve a replacement age, and that put a vehicle on a shorter interval."""

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views import View

from fleet.models import EquipmentType, Vehicle
from reliability.forms.orders import AgeForm, ShorterIntervalForm
from reliability.models import ReplacementAge, ShorterInterval
from reliability.scheduling.orders.ages import stop_replacing
from reliability.scheduling.orders.shorter import end_early


def _plan_again(request: HttpRequest, said: str, query: str = "") -> None:
    link = reverse("schedule") + query, _("Plan again to change the schedule.")
    messages.success(request, format_html('{} <a href="{}">{}</a>', said, *link), "stays")


class ReplacementAgePage(PermissionRequiredMixin, View):
    permission_required = "fleet.change_equipmenttype"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        equipment = get_object_or_404(EquipmentType, pk=pk)
        last = ReplacementAge.objects.filter(equipment=equipment).first()
        initial = {"unit": request.GET.get("unit"), "minutes": last and last.minutes}
        return self._show(AgeForm(equipment, **initial))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        equipment, who = get_object_or_404(EquipmentType, pk=pk), request.user.get_username()
        if "stop" in request.POST:
            stop_replacing(equipment, who)
            said = _("%s is no longer replaced by age. Its replacements have left the schedule.")
            messages.success(request, said % equipment.title)
        elif (form := AgeForm(equipment, request.POST)).store(who):
            _plan_again(request, _("%s is now replaced by age.") % equipment.title)
        else:
            return self._show(form)
        return redirect("equipment-life", pk)

    def _show(self, form: AgeForm) -> HttpResponse:
        return render(self.request, "orders/age.html", {"form": form, "equipment": form.equipment})


class ShorterIntervalPage(PermissionRequiredMixin, View):
    permission_required = "reliability.change_plan"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        vehicle = get_object_or_404(Vehicle, pk=pk)
        return self._show(ShorterIntervalForm(vehicle, code=request.GET.get("equipment", "")))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        vehicle, who = get_object_or_404(Vehicle, pk=pk), request.user.get_username()
        if "end" in request.POST:
            for order in ShorterInterval.objects.filter(vehicle=vehicle):
                if str(order.pk) == request.POST["end"]:
                    end_early(order, who)
            said = _("The shorter interval of vehicle %s has ended.")
        elif (form := ShorterIntervalForm(vehicle, request.POST)).store(who):
            said = _("Vehicle %s is on a shorter interval.")
        else:
            return self._show(form)
        _plan_again(request, said % vehicle, f"?depot={vehicle.depot_id}")
        return redirect("vehicle-detail", pk)

    def _show(self, form: ShorterIntervalForm) -> HttpResponse:
        return render(self.request, "orders/shorter.html", {"form": form, "vehicle": form.vehicle})
