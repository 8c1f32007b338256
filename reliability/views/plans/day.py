"""One day's visits."""

from datetime import date

from django.http import Http404, HttpRequest, HttpResponse

from fleet.models import EquipmentType
from reliability.models import Visit
from reliability.schedule.advice import is_withheld
from reliability.schedule.entries import visits_of
from reliability.schedule.load import Load, dated, load_by_day
from reliability.views.plans.base import PlanPage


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
