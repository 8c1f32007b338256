"""How an export reaches whoever asked for it.

A small one is written at once, and a large one by a worker. The site's own links add `?progress`,
and lead to a page. Without it the reply is the file, as a script expects, so the request waits.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryFile
from threading import Lock
from typing import Any

from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fleet.access import present_depots
from fleet.exporting.jobs import KEPT_FOR, Source, request_export
from fleet.exporting.spreadsheets import (
    csv_download,
    download,
    streamed_download,
    workbook_download,
)
from fleet.jobs.heartbeat import longest_silence, workers_are_alive
from fleet.jobs.lifecycle import JobRefusedError
from fleet.models.exports import Export, ExportState

MOST_ROWS_AT_ONCE = 5000
_SECONDS_BETWEEN_LOOKS = 0.5


class WaitingRoom:
    """Keeps the requests that wait for a file from taking all of a process's web threads."""

    def __init__(self) -> None:
        # Half of the threads in the manual's gunicorn command.
        self.seats = 4
        # A server that can add a thread for each waiting request is told their number.
        self.on_change: Callable[[int], object] = lambda waiting: None
        self._waiting, self._lock = 0, Lock()

    @contextmanager
    def seat(self) -> Iterator[None]:
        self._add(1)
        try:
            yield
        finally:
            self._add(-1)

    def _add(self, count: int) -> None:
        with self._lock:
            if self._waiting + count > self.seats:
                raise JobRefusedError(_("Too many large exports are under way. Try again soon."))
            self._waiting += count
            self.on_change(self._waiting)


waiting_room = WaitingRoom()


def export_reply(
    request: HttpRequest, file_name: str, source: Source, **arguments: Any
) -> HttpResponseBase:
    contents = source(**arguments)
    counts = (rows.order_by()[: MOST_ROWS_AT_ONCE + 1].count() for rows in contents.rows)
    if sum(counts) <= MOST_ROWS_AT_ONCE:
        if file_name.endswith(".csv"):
            return csv_download(next(iter(contents.sheets()))[1], file_name)
        return workbook_download(contents.sheets(), file_name)
    if request.method == "HEAD":
        return streamed_download((), file_name)
    asker_id: Any = request.user.pk
    try:
        if "progress" in request.GET:
            return redirect("export", request_export(asker_id, source, arguments, file_name).pk)
        with ExitStack() as seat:
            seat.enter_context(waiting_room.seat())
            return _once_begun(request_export(asker_id, source, arguments, file_name), seat)
    except JobRefusedError as refusal:
        return HttpResponse(refusal, "text/plain; charset=utf-8", 503, headers={"Retry-After": 30})


def _once_begun(export: Export, seat: ExitStack) -> HttpResponseBase:
    """A CSV file starts with its first piece, so that no client or proxy gives up on it."""
    since = time.monotonic()
    while export.state == ExportState.WAITING:
        if export.file_name.endswith(".csv") and export.file_key and export.pieces.exists():
            return streamed_download(_GrowingFile(export, seat.pop_all()), export.file_name)
        _pause(since)
        export.refresh_from_db()
    if export.state == ExportState.FAILED:
        return HttpResponse(export.error, "text/plain; charset=utf-8", 500)
    return _whole_file(export)


def _pause(waiting_since: float) -> None:
    if time.monotonic() - waiting_since > longest_silence() and not workers_are_alive():
        raise JobRefusedError(_("No worker is running, and a large export needs one."))
    time.sleep(_SECONDS_BETWEEN_LOOKS)


class _GrowingFile:
    """An export's pieces as they are stored. Django calls `close`, even if none was read."""

    def __init__(self, export: Export, seat: ExitStack) -> None:
        self._export, self.close = export, seat.close

    def __iter__(self) -> Iterator[bytes]:
        export, file_key = self._export, self._export.file_key
        last, since = 0, time.monotonic()
        while True:
            was_done = export.state == ExportState.DONE
            piece = export.pieces.filter(pk__gt=last).first()
            export.refresh_from_db()
            # An error breaks the connection, so that nobody takes a part for the whole file.
            if export.file_key != file_key or export.state == ExportState.FAILED:
                raise ConnectionAbortedError(f"Export {export.pk} failed or began again.")
            if piece:
                last = piece.pk
                yield bytes(piece.content)
            elif was_done:
                return
            else:
                _pause(since)


def _whole_file(export: Export) -> HttpResponseBase:
    """From a file on disk, which waitress sends to a slow client without holding a thread."""
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    file.writelines(export.pieces.values_list("content", flat=True).iterator(4))
    file.seek(0)
    return download(file, export.file_name)


def _own_export(request: HttpRequest, pk: int) -> Export:
    export = get_object_or_404(Export, pk=pk, asker=request.user.pk)
    if export.depots != present_depots():
        raise Http404
    return export


@require_safe
@never_cache
@permission_required("fleet.view_event", raise_exception=True)
def export_page(request: HttpRequest, pk: int) -> HttpResponse:
    export = _own_export(request, pk)
    if request.get_preferred_type(["text/html", "application/json"]) == "application/json":
        return JsonResponse({"state": export.state, "share": export.share_done})
    context = {"export": export, "kept_until": export.asked_at + KEPT_FOR}
    return render(request, "exports/progress.html", context)


@require_safe
@never_cache
@permission_required("fleet.view_event", raise_exception=True)
def export_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    export = _own_export(request, pk)
    return _whole_file(export) if export.state == ExportState.DONE else redirect("export", pk)


urlpatterns = [
    path("exports/<int:pk>/", export_page, name="export"),
    path("exports/<int:pk>/file/", export_file, name="export-file"),
]
