"""From a file to its tables, with a warning about whatever is left unread."""

import json
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from fleet.importing.cells import cell_text
from fleet.importing.errors import Place, listed, quoted
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.profile import Profile
from fleet.importing.reading import limits
from fleet.importing.reading.decoding import ENCODING_HINT
from fleet.importing.reading.delimited import DELIMITERS, read_delimited
from fleet.importing.reading.headers import COLUMNS_HINT, known_header_keys
from fleet.importing.reading.layout import Layout
from fleet.importing.reading.sheet import Sheet, filled
from fleet.importing.reading.tables import Table, find_tables
from fleet.importing.reading.workbooks import is_workbook, read_workbook
from fleet.importing.summary import ImportSummary

_FORMAT = 0
_TYPED: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


@dataclass(frozen=True)
class Source:
    """A file that has been read, before anything is made of its headers."""

    name: str
    sheets: list[Sheet]  # those that are not empty; there is at least one
    notices: tuple[str, ...] = ()


@collector_paused()
def read_file(path: Path, name: str, profile: Profile) -> list[Source]:
    """One source, or one for each table file in a zip archive. Messages call the file `name`."""
    place = Place(name)
    sheets = [
        sheet
        for sheet in _every_sheet(place, path, profile)
        if sheet.unreadable or any(map(filled, sheet.rows))
    ]
    if not sheets:
        raise place.refusal(_("The file is empty."))
    return [Source(name, sheets)]


@collector_paused()
def tables_of(source: Source, profile: Profile, summary: ImportSummary) -> list[Table]:
    """There are none only if the source is an archive's file that has no known header."""
    place, sheets = Place(source.name), source.sheets
    tables = []
    for sheet in sheets:
        tables += (found := find_tables(sheet, profile))
        if not found:
            summary.warn("sheets", sheet.place, _("It has no known header, so it is not read."))
    if not tables:
        raise _unrecognised(sheets[0])
    _warn_of_decoding(sheets, summary)
    _warn_of_unread(place, tables, summary)
    if readings := dict.fromkeys(text for table in tables for text in _readings(table.layout)):
        summary.warn("files", place, _("Headers are read as follows: %s.") % ", ".join(readings))
    return tables


def read_tables(path: Path, profile: Profile, summary: ImportSummary) -> list[Table]:
    sources = read_file(path, str(path), profile)
    return [table for source in sources for table in tables_of(source, profile, summary)]


def dump_sources(sources: list[Source]) -> bytes:
    plain = [vars(one) | {"sheets": list(map(vars, one.sheets))} for one in sources]
    return json.dumps(
        [_FORMAT, plain], default=lambda cell: {"type": type(cell).__name__, "iso": str(cell)}
    ).encode()


def load_sources(data: bytes) -> list[Source]:
    """Raises `ValueError` unless this version of `dump_sources` wrote the data."""
    version, plain = json.loads(
        data, object_hook=lambda d: _TYPED[d["type"]].fromisoformat(d["iso"]) if "iso" in d else d
    )
    if version != _FORMAT:
        raise ValueError("The sources were kept in another format.")
    for sheet in (sheet for one in plain for sheet in one["sheets"]):
        sheet["place"] = Place(*sheet["place"])
        sheet["unreadable"] = {int(row): cause for row, cause in sheet["unreadable"].items()}
    return [Source(one["name"], [Sheet(**sheet) for sheet in one["sheets"]]) for one in plain]


def _every_sheet(place: Place, path: Path, profile: Profile) -> list[Sheet]:
    try:
        limits.check_file_size(place, path)
        with path.open("rb") as file:
            zipped_or_xls = is_workbook(place.file, file.read(8))
        if not zipped_or_xls:
            limits.check_text_file(place, path, DELIMITERS)
        data = path.read_bytes()
    except OSError as error:
        raise place.refusal(_("It cannot be read: %s.") % error.strerror) from error
    if zipped_or_xls:
        return read_workbook(place, data)
    return [read_delimited(place, data, profile.encoding, known_header_keys(profile))]


def _unrecognised(sheet: Sheet) -> Exception:
    first = next(filter(None, map(filled, sheet.rows)), [])
    cause = _(
        "The table is not recognised. It starts with %s, and has no header such as “vehicle” or "
        "“code”. Rename the headers, or choose the columns."
    )
    return sheet.place.refusal(cause % listed(map(cell_text, first[:30])), COLUMNS_HINT)


def _warn_of_decoding(sheets: list[Sheet], summary: ImportSummary) -> None:
    for sheet in sheets:
        if sheet.encoding_guessed:
            cause = _(
                "It does not name its encoding, and is read as %s. If letters look wrong, "
                "choose another."
            )
            summary.warn("encodings", sheet.place, cause % sheet.encoding)
            summary.hints.add(ENCODING_HINT)
        if sheet.repaired:
            cause = _("Some of its text had been encoded as UTF-8 twice, and is repaired.")
            summary.warn("encodings", sheet.place, cause)


def _readings(layout: Layout) -> list[str]:
    """What was made of the headers without being told."""
    return [
        f"{quoted(layout.header(column))} → {column}{_(' (from miles)') if miles else ''}"
        for column in layout.positions
        if (miles := layout.header_says_miles(column)) or column in layout.by_synonym
    ]


def _warn_of_unread(place: Place, tables: list[Table], summary: ImportSummary) -> None:
    unknown = dict.fromkeys(text for table in tables for text in table.layout.unknown_headers)
    if unknown:
        summary.warn("files", place, _("These columns are not read: %s.") % listed(unknown))
    for table in tables:
        layout = table.layout
        for remark in table.passed_over:
            summary.warn("rows that are not read", *remark)
        if layout.absent:
            cause = _("It lacks the chosen column %s.") % layout.wanted(layout.absent)
            summary.warn("sheets", table.place, cause)
        for at in (at for at, header in enumerate(layout.headers) if not header):
            if any(filled(row[at : at + 1]) for row in table.rows):
                cause = _("Column number %d has no header, so it is not read.")
                summary.warn("columns", table.place, cause % (table.columns_before + at + 1))
