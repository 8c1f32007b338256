"""The kit: all that a phone needs for a few days with no connection, in one reply.

Its pages are drawn by the site's own templates, with no vehicle or visit filled in.
static/js/offline/service-worker.js keeps it, and kept-page.js fits a page to its address.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from datetime import timedelta
from hashlib import sha256
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.context_processors import PermWrapper
from django.contrib.auth.decorators import login_not_required, permission_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import get_template, render_to_string
from django.urls import path, resolve, reverse
from django.utils.formats import date_format
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import conditional_page, require_safe

from fleet.models import Depot, Vehicle
from fleet.models.aliases import FormerNumber
from fleet.records.hints import usual_first_by_group
from fleet.records.odometers import unit_of
from reliability.forms.visit import AnyVisitForm
from reliability.models import Visit
from reliability.scheduling.visits.work_list import (
    JobSheet,
    grouped,
    job_sheets,
    open_visits,
    soonest,
)
from reliability.views.plans.base import last_depot
from reliability.views.visits import CompletePage, TodayPage

# From a Friday to the Monday.
DAYS = 4
MOST_VISITS = 1500
_MOST_OUT_OF_SERVICE = 300
_UPCOMING = 20
_LINKED_FILE = re.compile(rf'<(?:link|script)\b[^>]* (?:href|src)="{settings.STATIC_URL}([^"]+)"')
_IMPORTED_FILE = re.compile(rb'^import .*"(\.[^"]+)";$', re.MULTILINE)


@require_safe
@never_cache
@gzip_page
@permission_required("fleet.view_vehicle", raise_exception=True)
def kit(request: HttpRequest) -> HttpResponse:
    depots = list(Depot.objects.order_by("pk"))
    depot = last_depot(request, depots) if depots else Depot.oldest()
    data = {"depot": depot.pk, "zone": depot.time_zone, **_fleet()}
    pages = {"elsewhere": _draw(request, "elsewhere"), **dict(_record_pages(request))}
    if depots and request.user.has_perm(TodayPage.permission_required):
        visits, is_cut = _coming_visits(depot)
        data |= _lists(request, depot, visits)
        pages["today"] = _draw(
            request, "today", depot=depot, is_cut=is_cut, most_visits=MOST_VISITS
        )
        if visits and request.user.has_perms(CompletePage.permission_required):
            form, back = AnyVisitForm(visits[0]), reverse("today")
            pages["visit"] = _draw(request, "visit", form=form, is_open=True, today_url=back)
    logged_out = render_to_string("offline/logged_out.html")
    files = _files_of(pages.values())
    release = sha256(logged_out.encode() + b"".join(files.values())).hexdigest()[:16]
    assets = [settings.STATIC_URL + name for name in files]
    return JsonResponse(
        {
            "release": release,
            "assets": assets,
            "loggedOut": logged_out,
            "pages": pages,
            "data": data,
        }
    )


def _as_kept(script: str) -> dict[str, Any]:
    """A waiting message is left for the next page that someone sees."""
    return {"kept_page": script, "messages": ()}


def _draw(request: HttpRequest, name: str, **context: Any) -> str:
    return render_to_string(f"offline/{name}.html", context | _as_kept(name), request)


def _view_of(route: str, request: HttpRequest) -> Any:
    function: Any = resolve(reverse(route)).func
    view = function.view_class(**function.view_initkwargs)
    view.setup(request)
    return view if view.has_permission() else None


def _record_pages(request: HttpRequest) -> Iterator[tuple[str, str]]:
    for name in ("event", "inspection", "reading"):
        if view := _view_of(f"{name}-add", request):
            yield name, view.show_form(view.form(), **_as_kept("logForm")).text
    if view := _view_of("out-of-service", request):
        view.template_name = "offline/out_of_service.html"
        page = view.show_vehicles(_MOST_OUT_OF_SERVICE, **_as_kept("outOfService"))
        yield "out-of-service", page.text


def _fleet() -> dict[str, Any]:
    """A vehicle costs a few bytes: what it shares with others is in its group."""
    fleet, places, vehicles = Vehicle.in_fleet(), dict[tuple[Any, ...], int](), []
    for pk, number, *group in fleet.values_list("pk", "number", "depot", "model", "odometer_unit"):
        vehicles.append((pk, number, places.setdefault(tuple(group), len(places))))
    zones = dict(Depot.objects.values_list("pk", "time_zone"))
    usual = usual_first_by_group({(depot_id, model_id) for depot_id, model_id, _ in places})
    groups = [
        {
            "zone": zones[depot_id],
            "unit": unit_of(Vehicle(odometer_unit=unit)),
            "types": [each.pk for each in usual[depot_id, model_id]],
        }
        for depot_id, model_id, unit in places
    ]
    former = FormerNumber.objects.filter(vehicle__in=fleet).values_list("vehicle", "number")
    return {"vehicles": vehicles, "formerNumbers": list(former), "groups": groups}


def _coming_visits(depot: Depot) -> tuple[list[Visit], bool]:
    """And whether some that fall due in the kit's days are left out."""
    visits = open_visits(depot)
    due = visits.filter(date__lt=depot.today() + timedelta(days=DAYS)).count()
    return list(soonest(visits, min(due + _UPCOMING, MOST_VISITS))), due > MOST_VISITS


def _lists(request: HttpRequest, depot: Depot, visits: list[Visit]) -> dict[str, Any]:
    """Each day's list as it will be if nothing is done. The days share the rows that are alike."""
    row, perms = get_template("visits/job.html"), PermWrapper(request.user)
    places: dict[tuple[Any, ...], int] = {}
    jobs: list[dict[str, Any]] = []

    def place_of(job: JobSheet, early: bool) -> int:
        key = job.visit.pk, job.overdue_since, early
        if key not in places:
            places[key] = len(jobs)
            html = row.render({"job": job, "early": early, "perms": perms})
            jobs.append({"row": " ".join(html.split()), **_to_fill_in(job)})
        return places[key]

    days = []
    for day in (depot.today() + timedelta(days=count) for count in range(DAYS)):
        due = grouped((each for each in visits if each.date <= day), day)
        later = grouped([each for each in visits if each.date > day][:_UPCOMING], day)
        sheets = job_sheets([*due, *later], day)
        days.append(
            {
                "date": day,
                "label": date_format(day, "D j M"),
                "due": [place_of(job, False) for job in sheets[: len(due)]],
                "upcoming": [place_of(job, True) for job in sheets[len(due) :]],
            }
        )
    return {"days": days, "jobs": jobs}


def _to_fill_in(job: JobSheet) -> dict[str, Any]:
    return {
        "address": reverse("visit-complete", args=[job.visit.pk]),
        "vehicle": job.visit.vehicle_id,
        "number": job.visit.vehicle.number,
        "checked": [each.pk for each in job.equipment],
        "replace": [each.pk for each in job.replace],
    }


def _content_of(name: str) -> bytes:
    return Path(str(finders.find(name))).read_bytes()


def _files_of(pages: Iterable[str]) -> dict[str, bytes]:
    """The static files that the pages load, and those that these import."""
    wanted, files = {name for page in pages for name in _LINKED_FILE.findall(page)}, {}
    while wanted:
        name = wanted.pop()
        files[name] = _content_of(name)
        for each in _IMPORTED_FILE.findall(files[name]):
            wanted.add(posixpath.normpath(f"{name}/../{each.decode()}"))
        wanted -= files.keys()
    return dict(sorted(files.items()))


@login_not_required
@require_safe
@cache_control(no_cache=True)
@conditional_page
def service_worker(request: HttpRequest) -> HttpResponse:
    """At the root, since a worker answers only for the addresses below its own."""
    return HttpResponse(_content_of("js/offline/service-worker.js"), "text/javascript")


urlpatterns = [
    path("offline/kit/", kit, name="offline-kit"),
    path("service-worker.js", service_worker, name="service-worker"),
]
