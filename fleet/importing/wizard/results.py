"""What a check or an import found, in the forms that pages, replies and downloads need."""

from datetime import time
from typing import Any

from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext as _

from fleet.exporting import spreadsheets
from fleet.importing import kept_files
from fleet.importing.cells import Measure
from fleet.importing.errors import MOST_SHOWN, Place
from fleet.importing.summary import ImportSummary
from fleet.models import Import

# Not translated, so that it is known again when the corrected file comes back.
REASON_HEADER = "Rejected because"
MOST_REJECTED_ROWS = 100_000


def shown(summary: dict[str, Any]) -> dict[str, Any]:
    problems = summary.get("problems", [])[:MOST_SHOWN]
    return summary | {"problems": [problem.replace("\0", "") for problem in problems]}


def rejected_workbook(summary: ImportSummary) -> bytes:
    """A sheet for each row of headers. Unlike a CSV file, Excel opens it and changes no cell."""
    sheets: dict[tuple[str, ...], list[list[spreadsheets.Cell]]] = {}
    for row in summary.rejected_rows()[:MOST_REJECTED_ROWS]:
        is_second_time = row.headers[0] == REASON_HEADER
        cells = [str(cell) if isinstance(cell, time | Measure) else cell for cell in row.cells]
        reason = f"{' '.join(row.reasons)} ({Place(row.file, row.sheet, row.number)})"
        headers = (REASON_HEADER, *row.headers[is_second_time:])
        sheets.setdefault(headers, []).append([reason, *cells[is_second_time:]])
    return spreadsheets.workbook(
        {f"Rejected {number}": table for number, table in enumerate(sheets.items(), 1)}
    )


def rejected_download(record: Import) -> HttpResponseBase:
    if not record.summary or not (content := b"".join(kept_files.read(record, None))):
        raise Http404(_("This import has no file of rejected rows."))
    return spreadsheets.download(content, f"rejected-rows-{record.pk}.xlsx")
