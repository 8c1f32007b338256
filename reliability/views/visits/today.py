from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from fleet.names import name_key
from reliability.views.visits.base import DepotPage
from reliability.visits.on_time import on_time_share
from reliability.visits.published import finished_vehicles, published
from reliability.visits.work_list import first_days, grouped, jobs_of, open_visits, soonest

# In each of the page's lists. The search finds any other vehicle.
_ROWS = 20


class TodayPage(DepotPage):
    template_name = "visits/today.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        today, search = self.depot.today(), self.choice.cleaned_data["vehicle"]
        wanted = {"vehicle__key__contains": name_key(search)} if search else {}
        visits = open_visits(self.depot).filter(**wanted)
        due = visits.filter(date__lte=today)
        due_since = first_days(due)
        page = Paginator(list(due_since), _ROWS).get_page(request.GET.get("page"))
        shown = grouped(due.filter(vehicle__in=page.object_list), today)
        later = grouped(soonest(visits.filter(date__gt=today), _ROWS), today)
        jobs = jobs_of([*shown, *later], today)
        done = published().filter(vehicle__depot=self.depot, done_on=today, **wanted)
        finished = finished_vehicles(done)
        return self.show(
            today=today,
            search=search,
            page=page,
            overdue=sum(day < today for day in due_since.values()),
            due=jobs[: len(shown)],
            upcoming=jobs[len(shown) :],
            done=finished[:_ROWS],
            done_count=len(finished),
            on_time=on_time_share(self.depot),
        )
