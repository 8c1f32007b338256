"""Downloads of the records, and of blank files to fill in."""

from typing import Any

from django.contrib.auth.decorators import permission_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import path, re_path
from django.utils import timezone
from django.views.decorators.http import require_safe

from fleet.exporting.blanks import blank_workbook
from fleet.exporting.records import record_sheets, record_table
from fleet.exporting.spreadsheets import csv_download, download, workbook_download
from fleet.importing.definitions import DEFINITIONS, Definition
from fleet.views.lists import ListPage
from fleet.views.routes import model_url

_FILE = r"(?P<table>\w+)\.(?P<suffix>csv|xlsx)$"


def view_permission(definition: Definition) -> str:
    return f"fleet.view_{definition.model._meta.model_name}"


def dated_name(stem: str, suffix: str) -> str:
    return f"{stem}-{timezone.localdate()}.{suffix}"


@require_safe
def records(request: HttpRequest, table: str, suffix: str) -> HttpResponseBase:
    """Takes the filters of the table's list."""
    definition = _definition(table)
    if not request.user.has_perm(view_permission(definition)):
        raise PermissionDenied
    page = next(page for page in ListPage.__subclasses__() if page.model is definition.model)
    chosen = page.filter_class(request.GET, _all(definition))
    if not chosen.is_valid():
        # The list marks the filter that is wrong.
        return redirect(f"{model_url(definition.model, 'list')}?{request.GET.urlencode()}")
    name = dated_name(definition.name, suffix)
    if suffix == "csv":
        return csv_download(record_table(definition, chosen.qs), name)
    return workbook_download(record_sheets(definition, chosen.qs), name)


@require_safe
@permission_required([view_permission(each) for each in DEFINITIONS], raise_exception=True)
def all_records(request: HttpRequest) -> HttpResponseBase:
    sheets = (sheet for each in DEFINITIONS for sheet in record_sheets(each, _all(each)))
    return workbook_download(sheets, dated_name("records", "xlsx"))


@require_safe
def blank(request: HttpRequest, table: str, suffix: str) -> HttpResponseBase:
    definition = _definition(table)
    name = f"{definition.name}-template.{suffix}"
    if suffix == "csv":
        return csv_download((definition.columns, ()), name)
    return download(blank_workbook(definition), name)


def _definition(table: str) -> Definition:
    for definition in DEFINITIONS:
        if definition.name == table:
            return definition
    raise Http404


def _all(definition: Definition) -> Any:
    return definition.model._default_manager.all()


urlpatterns = [
    path("exports/records.xlsx", all_records, name="export-all"),
    re_path(f"^exports/records/{_FILE}", records, name="export-records"),
    re_path(f"^exports/templates/{_FILE}", blank, name="export-template"),
]
