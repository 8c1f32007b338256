"""The page of exports, and the recommendations as a table."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path, re_path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from fleet.exporting.blanks import column_note
from fleet.exporting.spreadsheets import Cell, Table, csv_download, workbook_download
from fleet.importing.definitions import DEFINITIONS
from fleet.models import Depot
from fleet.views.exports import dated_name
from fleet.views.routes import model_url
from reliability.forms.scope import ScopeForm
from reliability.models import Analysis, Part, Run
from reliability.results import Recommendation
from reliability.views import report
from reliability.views.scoped import ScopedPage


def _with_limits(header: str, *path: str) -> dict[str, tuple[str, ...]]:
    return {
        header: (*path, "value"),
        f"{header}_lower": (*path, "lower"),
        f"{header}_upper": (*path, "upper"),
    }


def _plain(*names: str) -> dict[str, tuple[str, ...]]:
    return {name: (name,) for name in names}


_YEAR = "expected_change_per_year"
# Each header, and where a recommendation holds its value.
_COLUMNS = {
    **_plain("equipment", "name", "group", "action", "clear_change", "basis"),
    **_plain("current_interval_days", "recommended_interval_days", "recommended_interval_km"),
    **_plain("limited_by"),
    **_with_limits("optimal_interval_days", "optimal_interval_days"),
    **_with_limits("line_failures_change_per_year", _YEAR, "line_failures"),
    "inspection_hours_change_per_year": (_YEAR, "inspection_hours"),
    **_with_limits("cost_change_per_year", _YEAR, "cost"),
    **_plain("vehicles", "failures", "faults", "exposure_days"),
    **_with_limits("failures_per_vehicle_year", "failure_rate"),
    "failures_per_vehicle_year_wider_lower": ("failure_rate_wider", "lower"),
    "failures_per_vehicle_year_wider_upper": ("failure_rate_wider", "upper"),
    **{f"{name}_cost": ("costs", name) for name in ("inspection", "fault", "failure")},
    "default_costs": ("costs", "defaults"),
    **_plain("since", "until", "confidence", "headline", "reason", "notices"),
    "doubts": ("doubts",),
}
# A type's own change leaves out the visits, so its column must not be summed. These are the totals.
_PROGRAMME_COLUMNS = {
    **_plain("headline", "clear_change"),
    **_with_limits("line_failures_change_per_year", "change", "line_failures"),
    "inspection_hours_change_per_year": ("change", "hours"),
    "visits_change_per_year": ("change", "visits"),
    **_with_limits("cost_change_per_year", "change", "cost"),
    **_plain("cost_unit"),
}


class ExportsPage(ScopedPage):
    template_name = "exports/page.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        titles = {
            "vehicles": _("Vehicles"),
            "equipment": _("Equipment"),
            "events": _("Events"),
            "inspections": _("Inspections"),
            "odometer": _("Odometer"),
        }
        tables = [
            {
                "name": each.name,
                "title": titles.get(each.name, each.name),
                "list_url": model_url(each.model, "list"),
                "notes": [(column, column_note(each, column)) for column in each.columns],
            }
            for each in DEFINITIONS
        ]
        has_advice = run and run.overview["vehicles"] and run.results.exists()
        return {"tables": tables, "has_advice": has_advice}


@require_safe
@permission_required("reliability.view_analysis", raise_exception=True)
def recommendations(request: HttpRequest, suffix: str) -> HttpResponseBase:
    form = ScopeForm(request.GET)
    analysis = Analysis.find(form.scope, Part.ADVICE) if form.is_valid() else None
    if not (analysis and (run := analysis.last_good_run)):
        # That page says what is wrong with the scope, or offers to analyse it.
        return redirect(f"{reverse('exports')}?{request.GET.urlencode()}")
    shared: dict[str, Cell] = {
        "fleet_notices": " ".join(run.overview["notices"]),
        "depot": form.chosen.get("depot"),
        "model": form.chosen.get("model"),
        "stale": analysis.is_stale,
        "simulated": Depot.objects.filter(is_simulated=True).exists(),
        **{
            f"programme_{header}": _cell(run.overview["programme"], path)
            for header, path in _PROGRAMME_COLUMNS.items()
        },
    }
    table = _recommendation_table(run.recommendations(), shared)
    name = dated_name("recommendations", suffix)
    if suffix == "csv":
        return csv_download(table, name)
    return workbook_download([("recommendations", table)], name)


def _recommendation_table(rows: Iterable[Recommendation], shared: dict[str, Cell]) -> Table:
    """`shared` is repeated in each row, so that a row copied elsewhere keeps its caveats."""
    cells = [
        [*(_cell(row, path) for path in _COLUMNS.values()), *shared.values(), row["service"]]
        for row in rows
    ]
    # New columns go last, so that a spreadsheet that counts them still works.
    return [*_COLUMNS, *shared, "service"], cells


def _cell(value: Any, path: tuple[str, ...]) -> Cell:
    for key in path:
        value = value and value[key]
    if path == ("doubts",):
        value = [doubt["message"] for doubt in value]
    cell: Cell = " ".join(value) if isinstance(value, list) else value
    return cell


urlpatterns = [
    path("exports/", ExportsPage.as_view(), name="exports"),
    path("exports/report/", report.ReportPage.as_view(), name="export-report"),
    re_path(
        r"^exports/recommendations\.(?P<suffix>csv|xlsx)$",
        recommendations,
        name="export-recommendations",
    ),
]
