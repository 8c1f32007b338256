"""The page on which a planner says what today's programme is."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from reliability.forms.todays_programme import TodaysProgrammeForm
from reliability.history.in_force import variants_in_force
from reliability.results import Practice, UsualGap
from reliability.scheduling.programmes.findings import stored_practice
from reliability.views.adoptions.showing import DecidingPage, Names


class TodayPage(DecidingPage):
    def get_permission_required(self) -> list[str]:
        reads = self.request.method in ("GET", "HEAD")
        return ["reliability.view_adoption" if reads else "fleet.change_equipmenttype"]

    @cached_property
    def practice(self) -> Practice:
        return stored_practice()

    def get(self, request: HttpRequest) -> HttpResponse:
        return self._show(TodaysProgrammeForm(self.practice["km_per_day"], **self._as_it_stands()))

    def post(self, request: HttpRequest) -> HttpResponse:
        form = TodaysProgrammeForm(self.practice["km_per_day"], request.POST)
        if form.store(self.user):
            return self.done(_("Today's programme is stored."))
        form.show_as_new()
        return self._show(form)

    def _as_it_stands(self) -> dict[str, Any]:
        """The programme for the model in the address, or else the intervals that are set."""
        asked = self.request.GET.get("model", "")
        for variant in reversed(variants_in_force(keeps_empty=True)):
            models = variant["model_ids"]
            if variant["months"] is None and (models is None or asked in map(str, models)):
                return TodaysProgrammeForm.values_of(variant["services"]) | {"model": asked}
        known = EquipmentType.objects.filter(interval_days__gt=0).values_list("pk", "interval_days")
        days = {pk: own for pk, own in known if own}
        return TodaysProgrammeForm.values_for(days) | {"model": asked}

    def _show(self, form: TodaysProgrammeForm) -> HttpResponse:
        gaps = {each["id"]: each for each in self.practice["types"]}
        inferred = {
            each.pk: days
            for each in form.types
            if each.pk in gaps and (days := gaps[each.pk]["service_days"])
        }
        context = {
            "form": form,
            "variants": Names().shown(variants_in_force(keeps_empty=True)),
            "evidence": _evidence(form.types, gaps),
            "has_gaps": any(each["gaps"] for each in gaps.values()),
            "inferred": TodaysProgrammeForm.values_for(inferred),
            "has_critical": any(each.safety_critical for each in form.types),
        }
        return render(self.request, "adoptions/today.html", context)


def _evidence(
    types: list[EquipmentType], gaps: dict[int, UsualGap]
) -> list[tuple[list[str], int | None, UsualGap]]:
    """Types with the same interval and the same gaps share a row."""
    rows: dict[str, tuple[list[str], int | None, UsualGap]] = {}
    for each in types:
        if gap := gaps.get(each.pk):
            key = repr((each.interval_days, {**gap, "id": None}))
            rows.setdefault(key, ([], each.interval_days, gap))[0].append(each.title)
    return list(rows.values())
