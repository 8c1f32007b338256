"""The staff's pages: today's list, completing a visit, job sheets and calendar feeds."""

from datetime import date, timedelta
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required, permission_required
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.decorators import method_decorator
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views import View
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from fleet.models import Depot, Event
from fleet.records.odometers import doubt_about
from fleet.values.names import name_key
from fleet.views.downloads import export_reply
from fleet.views.outbox import TakesEntries, errors_as_text, outbox_mode, refused, sent
from fleet.views.routes import record_url
from reliability.forms.visit import CompletionForm, CorrectionForm, ScheduleChoiceForm, as_entered
from reliability.models import Feed
from reliability.models.plan import Visit, VisitState
from reliability.scheduling.visits.completing import gap_warnings, with_overdue
from reliability.scheduling.visits.correcting import records_of, void_visit
from reliability.scheduling.visits.exports import schedule_calendar, schedule_contents
from reliability.scheduling.visits.feeds import find_feed, is_working, issue_feed
from reliability.scheduling.visits.on_time import on_time_share
from reliability.scheduling.visits.published import (
    Catalogue,
    finished_vehicles,
    in_period,
    published,
)
from reliability.scheduling.visits.work_list import (
    first_days,
    grouped,
    job_sheets,
    open_visits,
    soonest,
)
from reliability.scheduling.visits.work_orders import work_order_contents
from reliability.views.plans.base import last_depot, remember_depot

_PAST = timedelta(days=30)
# In each of the page's lists. The search finds any other vehicle.
_ROWS = 20


class DepotPage(PermissionRequiredMixin, View):
    """About the depot in the address, or else the one that this browser showed last."""

    permission_required: Any = "reliability.view_visit"
    template_name = ""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.has_permission():
            return self.handle_no_permission()
        self.choice = ScheduleChoiceForm(request.GET, label_suffix="")
        self.depots = list(Depot.objects.order_by("pk"))
        if not self.choice.is_valid() or not self.depots:
            status = 400 if self.choice.errors else 200
            return render(request, "visits/nothing.html", {"choice": self.choice}, status=status)
        self.depot: Depot = self.choice.cleaned_data["depot"] or last_depot(request, self.depots)
        response = super().dispatch(request, *args, **kwargs)
        remember_depot(response, self.depot)
        return response

    def period(self, days: int) -> tuple[date, date]:
        """The one asked for, or so many days from today."""
        since, until = (self.choice.cleaned_data[name] for name in ("since", "until"))
        since = since or min(self.depot.today(), until or date.max)
        return since, until or since + timedelta(days=days - 1)

    def show(self, **context: Any) -> HttpResponse:
        shared = {"depot": self.depot, "depots": self.depots, "choice": self.choice}
        return render(self.request, self.template_name, shared | context)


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
        jobs = job_sheets([*shown, *later], today)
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


class CompletePage(TakesEntries, PermissionRequiredMixin, View):
    permission_required = ("fleet.add_inspection", "fleet.add_event")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except Visit.DoesNotExist:
            if outbox_mode(request):
                return refused(_("This visit is no longer planned."))
            context = {"entered": as_entered(request.POST)}
            return render(request, "visits/gone.html", context, status=404)

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._show(CompletionForm(published().get(pk=pk)))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        visit = published().get(pk=pk)
        form = CompletionForm(visit, request.POST, request.FILES)
        inspection = form.store(cast(User, request.user))
        visit.refresh_from_db()
        if inspection is None and outbox_mode(request):
            return refused(errors_as_text(form))
        if inspection is None:
            return self._show(form)
        doubt, warnings = doubt_about(inspection), [*_left_due(visit), *gap_warnings(visit)]
        if outbox_mode(request) == "later":
            note = " ".join(filter(None, [doubt, *warnings]))
            return sent(request.path, note)
        said = _("Saved: the visit of vehicle %s.")
        if form.cleaned_data["only_faults"]:
            said = _("Saved: the faults of vehicle %s.")
        messages.success(request, said % visit.vehicle)
        if doubt:
            link = record_url(inspection, "edit"), _("Correct the odometer")
            messages.warning(request, format_html('{} <a href="{}">{}</a>', doubt, *link))
        for warning in warnings:
            messages.warning(request, warning)
        if outbox_mode(request):
            return sent(_today_url(visit))
        return redirect(_today_url(visit))

    def _show(self, form: CompletionForm) -> HttpResponse:
        visit = form.visit
        context = {
            "form": form,
            "visit": visit,
            "job": job_sheets([with_overdue(visit)], visit.vehicle.depot.today())[0],
            "is_open": visit.state == VisitState.PLANNED,
            "warnings": gap_warnings(visit),
            "findings": [each for each in records_of(visit) if isinstance(each, Event)],
            "today_url": _today_url(visit),
        }
        return render(self.request, "visits/complete.html", context)


def _left_due(visit: Visit) -> list[str]:
    catalogue, planned = Catalogue(), published().filter(state=VisitState.PLANNED)
    if not (left := list(planned.filter(vehicle=visit.vehicle, date=visit.date))):
        return []
    sentences = [
        (_("Still to check: %s."), catalogue.to_check(*left)),
        (_("Still to replace: %s."), catalogue.to_replace(*left)),
    ]
    return [text % ", ".join(each.title for each in types) for text, types in sentences if types]


class CorrectPage(PermissionRequiredMixin, View):
    permission_required = ("fleet.change_inspection", "fleet.change_event")

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._show(CorrectionForm(get_object_or_404(published(), pk=pk)))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        visit, user = get_object_or_404(published(), pk=pk), cast(User, request.user)
        form = CorrectionForm(visit, request.POST)
        if request.POST.get("action") == "void":
            try:
                void_visit(visit, user, request.POST.get("reason", "").replace("\0", ""))
            except ValidationError as refusal:
                messages.error(request, refusal.messages[0])
            else:
                said = _("Voided. The visit of vehicle %s is open again.")
                messages.success(request, said % visit.vehicle)
        elif form.store(user):
            said = _("Saved: the visit of vehicle %s, with all its records.")
            messages.success(request, said % form.cleaned_data["vehicle"])
        else:
            return self._show(form)
        return redirect(_today_url(visit))

    def _show(self, form: CorrectionForm) -> HttpResponse:
        context = {"form": form, "visit": form.visit, "records": form.records}
        context["today_url"] = _today_url(form.visit)
        return render(self.request, "visits/correct.html", context)


def _today_url(visit: Visit) -> str:
    return f"{reverse('today')}?depot={visit.vehicle.depot_id}"


class JobSheetsPage(DepotPage):
    template_name = "visits/job_sheets.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        since, until = self.period(days=1)
        today, visits = self.depot.today(), open_visits(self.depot).filter(date__lte=until)
        # Today's sheets hold what is overdue too.
        if not since <= today <= until:
            visits = visits.filter(date__gte=since)
        return self.show(since=since, until=until, jobs=job_sheets(grouped(visits, today), today))


class ScheduleExcel(DepotPage):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        since, until = self.period(days=366)
        asked = {"depot_id": self.depot.pk, "first_day": str(since), "last_day": str(until)}
        return export_reply(request, f"schedule-{since}.xlsx", schedule_contents, **asked)


class WorkOrdersFile(DepotPage):
    def get(self, request: HttpRequest, suffix: str) -> HttpResponseBase:
        since, until = self.period(days=366)
        asked = {"depot_id": self.depot.pk, "first_day": str(since), "last_day": str(until)}
        return export_reply(request, f"work-orders-{since}.{suffix}", work_order_contents, **asked)


@method_decorator(never_cache, "dispatch")
class FeedsPage(DepotPage):
    permission_required = "reliability.add_feed"
    template_name = "visits/feeds.html"

    def get(self, request: HttpRequest, address: str = "") -> HttpResponse:
        feeds = Feed.objects.filter(depot=self.depot).select_related("maker").order_by("pk")
        return self.show(feeds=[(feed, is_working(feed)) for feed in feeds], address=address)

    def post(self, request: HttpRequest) -> HttpResponse:
        secret = issue_feed(self.depot, cast(User, request.user))
        return self.get(
            request, request.build_absolute_uri(reverse("schedule-feed", args=[secret]))
        )


@require_POST
@permission_required("reliability.delete_feed", raise_exception=True)
def revoke_feed(request: HttpRequest, pk: int) -> HttpResponse:
    feed = get_object_or_404(Feed, pk=pk)
    feed.delete()
    messages.success(request, _("Revoked. The address no longer works."))
    return redirect(f"{reverse('schedule-feeds')}?depot={feed.depot_id}")


@login_not_required
@require_safe
@never_cache
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    if not (feed := find_feed(secret)):
        raise Http404
    visits = in_period(feed.depot, feed.depot.today() - _PAST, date.max)
    return HttpResponse(schedule_calendar(feed.depot, visits), "text/calendar; charset=utf-8")


urlpatterns = [
    path("today/", TodayPage.as_view(), name="today"),
    path("visits/<int:pk>/complete/", CompletePage.as_view(), name="visit-complete"),
    path("visits/<int:pk>/correct/", CorrectPage.as_view(), name="visit-correct"),
    path("schedule/job-sheets/", JobSheetsPage.as_view(), name="job-sheets"),
    path("schedule/excel/", ScheduleExcel.as_view(), name="schedule-excel"),
    path("schedule/work-orders.csv", WorkOrdersFile.as_view(), {"suffix": "csv"}, "orders-csv"),
    path("schedule/work-orders.xlsx", WorkOrdersFile.as_view(), {"suffix": "xlsx"}, "orders-excel"),
    path("schedule/feeds/", FeedsPage.as_view(), name="schedule-feeds"),
    path("schedule/feeds/<int:pk>/revoke/", revoke_feed, name="schedule-feed-revoke"),
    path("calendar/<slug:secret>.ics", calendar_feed, name="schedule-feed"),
]
