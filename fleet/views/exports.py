"""Downloads of the records, and of blank files to fill in."""

from typing import Any

from django.contrib.auth.decorators import permission_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import redirect
from django.urls import path, re_path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from fleet.exporting.blanks import blank_workbook
from fleet.exporting.jobs import Contents
from fleet.exporting.records import record_sheets, record_table
from fleet.exporting.spreadsheets import csv_download, download
from fleet.importing.definitions import DEFINITIONS, Definition
from fleet.jobs.lifecycle import JobRefusedError
from fleet.views.downloads import export_reply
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
    query = request.GET.copy()
    query.pop("progress", None)
    if not _filtered(definition, query).is_valid():
        # The list marks the filter that is wrong.
        return redirect(f"{model_url(definition.model, 'list')}?{query.urlencode()}")
    name = dated_name(definition.name, suffix)
    return export_reply(
        request, name, one_table, table=table, suffix=suffix, query=query.urlencode()
    )


def one_table(table: str, suffix: str, query: str) -> Contents:
    definition = _definition(table)
    chosen = _filtered(definition, QueryDict(query))
    if not chosen.is_valid():
        raise JobRefusedError(_("A filter names a record that has since been changed or deleted."))
    if suffix == "csv":
        return Contents([chosen.qs], lambda: [(table, record_table(definition, chosen.qs))])
    return Contents([chosen.qs], lambda: record_sheets(definition, chosen.qs))


def _filtered(definition: Definition, query: QueryDict) -> Any:
    page = next(page for page in ListPage.__subclasses__() if page.model is definition.model)
    return page.filter_class(query, _all(definition))


@require_safe
@permission_required([view_permission(each) for each in DEFINITIONS], raise_exception=True)
def all_records(request: HttpRequest) -> HttpResponseBase:
    return export_reply(request, dated_name("records", "xlsx"), every_table)


def every_table() -> Contents:
    return Contents(
        [_all(each) for each in DEFINITIONS],
        lambda: (sheet for each in DEFINITIONS for sheet in record_sheets(each, _all(each))),
    )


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
