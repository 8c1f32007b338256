"""From a file to its sheets, and from those to its tables, with a notice of all that is unread."""

import io
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo, is_zipfile

import numpy as np
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Coded, cell_text
from fleet.importing.checking.columns import read_column
from fleet.importing.checking.conventions import fitting
from fleet.importing.definitions import UNIT_COLUMN
from fleet.importing.errors import MOST_SHOWN, ImportRefusedError, Place, listed, quoted
from fleet.importing.garbage_collection import collector_paused
from fleet.importing.profile import Profile
from fleet.importing.reading import limits, workbooks
from fleet.importing.reading.decoding import ENCODING_HINT, Decoded, decode
from fleet.importing.reading.delimited import read_delimited
from fleet.importing.reading.headers import (
    COLUMNS_HINT,
    Header,
    find_header,
    header_keys,
    known_header_keys,
    side_by_side,
)
from fleet.importing.reading.layout import Layout, is_detail, match_columns
from fleet.importing.reading.markup import is_markup, read_markup
from fleet.importing.reading.sheet import HEADER_SEARCH_ROWS, Sheet, filled, is_filled, pack, unpack
from fleet.importing.reading.shorthand import add_column, write_out
from fleet.importing.reading.tables import Table, tables_under
from fleet.importing.summary import ImportSummary

_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".xls", *workbooks.SUFFIXES}
_MAYBE_TABLE_SUFFIXES = {".txt", ".htm", ".html", ".xml"}
_ARCHIVE_SUFFIXES = {".zip", ".7z", ".rar", ".gz", ".tgz", ".tar"}
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "content.xml", "mimetype"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)|/$")
_NOTES = re.compile(r"read.?me|licen[cs]e|lies.?mich|lisez|l[eé]+ame|leeme|прочти", re.IGNORECASE)
_DATED = re.compile(r"\d[-./ ]\w+[-./, ]+\d\d|^(19|20)\d{6}")
_UNNAMED_SHEET = re.compile(r"((sheet|table|лист|tabelle|feuil(le)?|hoja) ?\d*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """A file that has been read, before anything is made of its headers."""

    name: str
    sheets: list[Sheet]  # those that are not empty; there is at least one
    notices: Sequence[str] = ()
    # In an archive with clearer tables, it is passed over unless it is recognised.
    is_optional: bool = False


@collector_paused()
def read_file(path: Path, name: str, profile: Profile) -> list[Source]:
    """One source, or one for each table file in a zip archive. Messages call the file `name`."""
    place = Place(name)
    try:
        limits.check_file_size(place, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise place.refusal(_("It cannot be read: %s.") % error.strerror) from error
    if _is_archive(name, data):
        return _unzipped(place, data, profile)
    if source := _source(data, profile, limits.Extent(place)):
        return [source]
    raise place.refusal(_("The file is empty."))


def dump_sources(sources: list[Source]) -> bytes:
    about = [[one.name, len(one.sheets), one.notices, one.is_optional] for one in sources]
    return pack([sheet for one in sources for sheet in one.sheets], about)


def load_sources(data: bytes) -> list[Source]:
    """Raises `ValueError` unless this version of `dump_sources` wrote the data."""
    sheets, about = unpack(data)
    each = iter(sheets)
    return [Source(name, list(islice(each, count)), *rest) for name, count, *rest in about]


def _source(data: bytes, profile: Profile, extent: limits.Extent) -> Source | None:
    place, notices = extent.place, []
    if is_markup(data):
        sheets = read_markup(place, data, profile.encoding, extent)
    elif workbooks.is_workbook(place.file, data):
        sheets = workbooks.read_workbook(place, data, extent)
        if workbooks.may_show_miles(data):
            notices.append(
                _(
                    "A number format in it shows miles, and formats are not read from xls. "
                    "Choose miles for this import, or save the file as xlsx."
                )
            )
    else:
        text = decode(place, data, profile.encoding)
        sheets = [read_delimited(place, text, known_header_keys(profile), extent)]
    sheets = [_split_again(sheet, profile, extent).without_empty_rows() for sheet in sheets]
    sheets = list(filter(len, sheets))
    return Source(place.file, sheets, notices) if sheets else None


def _split_again(sheet: Sheet, profile: Profile, extent: limits.Extent) -> Sheet:
    """A spreadsheet that expects another delimiter puts each whole line in one cell."""
    if len(sheet.columns) != 1 or not len(sheet):
        return sheet
    known = known_header_keys(profile)
    if len(known & header_keys(re.split("[,;\t]", cell_text(sheet.columns[0][0])))) < 2:
        return sheet
    lines = np.full(sheet.numbers[-1], "", object)
    lines[sheet.numbers - 1] = sheet.columns[0].map(cell_text).array()
    text = Decoded("\n".join(lines).encode(), sheet.encoding, sheet.encoding_guessed)
    split = read_delimited(sheet.place, text, known, extent)
    return replace(split, hidden=sheet.hidden, hidden_rows=sheet.hidden_rows)


def _is_archive(name: str, data: bytes) -> bool:
    """A workbook is a zip file too."""
    try:
        if data.startswith(b"PK") and is_zipfile(io.BytesIO(data)):
            return _WORKBOOK_PARTS.isdisjoint(map(str.lower, ZipFile(io.BytesIO(data)).namelist()))
    except (BadZipFile, ValueError, NotImplementedError):
        pass
    return data.startswith(b"PK") and name.lower().endswith(".zip")


def _unzipped(place: Place, data: bytes, profile: Profile) -> list[Source]:
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            sources, others = _read_members(place, archive, profile)
    except (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        cause = _("It cannot be unpacked, and may be damaged (%s).")
        raise place.refusal(cause % quoted(str(error))) from error
    passed_over = listed(others[:MOST_SHOWN]) + ", …" * (len(others) > MOST_SHOWN)
    if not sources:
        holds = _("It holds %s.") % passed_over if others else _("The file is empty.")
        raise place.refusal(f"{_('There is no table in this archive.')} {holds}")
    if any(clear := [_has_clear_header(source, profile) for source in sources]):
        sources = [
            replace(one, is_optional=not own) for one, own in zip(sources, clear, strict=True)
        ]
    if others:
        notice = _("These files of its archive are not read: %s.") % passed_over
        sources[0] = replace(sources[0], notices=[*sources[0].notices, notice])
    return sources


def _read_members(
    place: Place, zipped: ZipFile, profile: Profile
) -> tuple[list[Source], list[str]]:
    """The tables, and the names of the other files."""
    members = [part for part in zipped.infolist() if not _LITTER.search(part.filename)]
    tables = {part: None for part in members if _may_be_table(place, part)}
    limits.check_archive_size(place, sum(part.file_size for part in tables), len(tables))
    extent, sources, others = limits.Extent(place), [], []
    for part in sorted(members, key=lambda part: part.filename):
        source = None
        if part in tables:
            name = "".join(filter(str.isprintable, part.filename))
            extent.place = Place(f"{place.file}/{name}")
            with zipped.open(part) as file:
                data = file.read(part.file_size + 1)
            if _is_archive(name, data):
                raise _nested(place, part)
            try:
                source = _source(data, profile, extent)
            except limits.TooMuchError:
                raise
            except ImportRefusedError:
                if PurePosixPath(name).suffix.lower() in _TABLE_SUFFIXES:
                    raise
        sources += [source] if source else []
        others += [] if source else [part.filename]
    return sources, others


def _may_be_table(place: Place, part: ZipInfo) -> bool:
    path = PurePosixPath(part.filename.lower())
    if path.suffix in _ARCHIVE_SUFFIXES:
        raise _nested(place, part)
    may_be = path.suffix in _MAYBE_TABLE_SUFFIXES and not _NOTES.match(path.name)
    if not (may_be or path.suffix in _TABLE_SUFFIXES):
        return False
    if part.flag_bits & 1:
        raise place.refusal(_("It is locked with a password. Unpack it, and give its files."))
    # Other methods cannot be stopped at the size that the archive states.
    if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise place.refusal(_("It is packed by a rare method. Unpack it, and give its files."))
    return True


def _nested(place: Place, part: ZipInfo) -> ImportRefusedError:
    cause = _("It holds another archive, %s. Unpack that, and give its files.")
    return place.refusal(cause % quoted(part.filename))


def _has_clear_header(source: Source, profile: Profile) -> bool:
    known = known_header_keys(profile)
    rows = (row for sheet in source.sheets for row in sheet.top())
    return any(len(known & header_keys(row)) > 1 for row in rows)


@collector_paused()
def tables_of(source: Source, profile: Profile, summary: ImportSummary) -> list[Table]:
    """There are none only if the source is optional, and is not recognised."""
    place, sheets = Place(source.name), shown_sheets(source, profile)
    for notice in source.notices:
        summary.warn("files", place, notice)
    tables: list[Table] = []
    refusals = []
    for sheet in source.sheets:
        cause = _("It has no known header, so it is not read.")
        if sheet not in sheets:
            summary.infer("hidden_sheets", sheet.place, _("It is hidden, so it is not read."))
            continue
        if header := find_header(sheet, profile):
            try:
                name = _own_name(sheet, len(sheets))
                tables += _tables_in(sheet, name, header, profile, summary)
                continue
            except ImportRefusedError as error:
                if (
                    header.is_sure
                    and not source.is_optional
                    and _may_hold_records(sheet, header, profile)
                ):
                    raise
                refusals.append(error)
                cause = _("It is not recognised as a table, so it is not read.")
        summary.warn("sheets", sheet.place, cause)
    if not (tables or source.is_optional):
        raise refusals[0] if refusals else _unrecognised(source, sheets, profile)
    _warn_of_decoding(sheets if tables else [], summary)
    _warn_of_headers(place, [table.layout for table in tables], summary)
    return tables


def _own_name(sheet: Sheet, sheets: int) -> str:
    """That of the file, if it has one sheet which nobody has named."""
    if not _UNNAMED_SHEET.fullmatch(sheet.place.sheet):
        return sheet.place.sheet
    return PurePosixPath(sheet.place.file).stem if sheets == 1 else ""


def _may_hold_records(sheet: Sheet, header: Header, profile: Profile) -> bool:
    """A cover, a legend or a summary has some of our words too, but no column of dates."""
    body = sheet.take(slice(header.end, header.end + HEADER_SEARCH_ROWS))
    dates = (column.where(lambda cell: _DATED.search(cell_text(cell))) for column in body.columns)
    layouts = (match_columns(one, header.texts, profile) for one in profile.definitions)
    return any(rows.sum() > len(body) / 2 for rows in dates) or any(
        not layout.missing
        or len(layout.positions.keys() & layout.definition.required) > 1
        or layout.definition.moment in layout.columns
        for layout in layouts
        if layout.definition.moment or len(layout.positions) > 1
    )


def shown_sheets(source: Source, profile: Profile) -> list[Sheet]:
    return [one for one in source.sheets if not (one.hidden and profile.infers("hidden_sheets"))]


def _unrecognised(source: Source, shown: list[Sheet], profile: Profile) -> ImportRefusedError:
    for sheet in source.sheets:
        if sheet not in shown and (not shown or find_header(sheet, profile)):
            cause = _(
                "The only table is on a hidden sheet. Show it, or choose to read such sheets."
            )
            hint = 'A profile file says turn_off = ["hidden_sheets"].'
            return sheet.place.refusal(cause, hint, turn_off=[*profile.turn_off, "hidden_sheets"])
    cause = _(
        "The table is not recognised. It starts with %s, and has no header such as “vehicle” or "
        "“code”. Rename the headers, or choose the columns."
    )
    first = filled(shown[0].row(0))
    return shown[0].place.refusal(cause % listed(map(cell_text, first[:30])), COLUMNS_HINT)


def _tables_in(
    sheet: Sheet, name: str, header: Header, profile: Profile, summary: ImportSummary
) -> list[Table]:
    named = profile.sheet_name
    own = replace(profile, constants={**profile.constants, named: name}) if named else profile
    if named and _has_column(header, profile, named):
        own = profile
    tables = []
    for part, its_header in side_by_side(sheet, header, own):
        try:
            tables += tables_under(part, its_header, own, summary)
        except ImportRefusedError as error:
            raise _offering_sheet_name(error, sheet, header, profile) from None
    for table in tables:
        _note_hidden(table, summary)
        write_out(table, summary)
        _leave_out_odd_details(table)
        _warn_of_unread(table, summary)
        if own is not profile and table.layout.profile is own:
            table.layout = replace(table.layout, profile=profile)
            cells = Coded.repeating(name, len(table.sheet))
            add_column(table, named, profile.columns.get(named, (named,))[0], cells)
    return tables


def _has_column(header: Header, profile: Profile, column: str) -> bool:
    layouts = (match_columns(one, header.texts, profile) for one in profile.definitions)
    return any(column in layout.positions for layout in layouts)


def _offering_sheet_name(
    error: ImportRefusedError, sheet: Sheet, header: Header, profile: Profile
) -> ImportRefusedError:
    """Offers the sheet's name as the vehicle, if that is all that the log lacks."""
    supposed = replace(profile, constants={**profile.constants, "vehicle": sheet.place.sheet})
    layouts = (match_columns(one, header.texts, supposed) for one in profile.definitions)
    if (
        _UNNAMED_SHEET.fullmatch(sheet.place.sheet)
        or "vehicle" in (profile.sheet_name, *profile.constants)
        or _has_column(header, profile, "vehicle")
        or not any(layout.definition.moment and not layout.missing for layout in layouts)
    ):
        return error
    cause = _(
        "It lacks the column “vehicle”. If each sheet is named after its vehicle, choose to take "
        "the vehicle from the sheet's name. If not, rename its column or choose the columns. "
        "Its headers are %s."
    ) % listed(filter(None, header.texts[:30]))
    hint = f'A profile file says sheet_name = "vehicle". {COLUMNS_HINT}'
    return sheet.place.refusal(cause, hint, sheet_name="vehicle")


def _note_hidden(table: Table, summary: ImportSummary) -> None:
    sheet, layout = table.sheet, table.layout
    if (hidden := np.isin(sheet.numbers, sheet.hidden_rows)).any():
        rows = _some(sheet.numbers[hidden])
        if layout.profile.infers("hidden_rows"):
            cause = _("Hidden rows are read, since a filter may have hidden them: %s.")
            summary.infer("hidden_rows", table.place, cause % rows)
        else:
            summary.warn("hidden rows", table.place, _("Hidden rows are not read: %s.") % rows)
            table.sheet = sheet.take(~hidden)
    read = [at for at in layout.read_positions if at + sheet.columns_before in sheet.hidden_columns]
    if read:
        cause = _("Hidden columns are read: %s.") % listed(layout.headers[at] for at in read)
        summary.warn("hidden columns", table.place, cause)


def _some(numbers: Array) -> str:
    return ", ".join(map(str, numbers[:MOST_SHOWN])) + ", …" * (len(numbers) > MOST_SHOWN)


def _leave_out_odd_details(table: Table) -> None:
    """A word such as “Unit” or “Costs” may head anything, so the cells must bear it out."""
    layout = table.layout
    for name in (name for name in layout.by_synonym if is_detail(layout.definition, name)):
        cells = table.column(name)
        column = read_column(table, name, cells)
        column.start()
        if name == UNIT_COLUMN:
            # Without the unit column miles would pass for km, so keep it unless half is unreadable.
            is_odd = column.rows_of(column.is_filled()).sum() <= is_filled(cells).sum() / 2
        else:
            marks = fitting(column.readings.values())
            known = layout.profile.decimal_mark or ("." if table.delimiter == "," else "")
            column.finish(known if known in marks else min(marks, default=""))
            column.checked()
            is_open = any(len({by[mark] for mark in marks}) > 1 for by in column.readings.values())
            is_odd = bool(column.causes) or (is_open and not known)
        if is_odd:
            why = _("Not every cell under %(header)s is a clear value of %(column)s.")
            why %= {"header": quoted(layout.header(name)), "column": name}
            table.layout = table.layout.without(name, why)


def _warn_of_unread(table: Table, summary: ImportSummary) -> None:
    layout, sheet = table.layout, table.sheet
    if layout.absent:
        cause = _("It lacks the chosen column %s.") % layout.wanted(layout.absent)
        summary.warn("sheets", table.place, cause)
    for why in layout.left_out:
        cause = _("That column is not read until it is chosen.")
        summary.warn("columns", table.place, f"{why} {cause}")
    for at, header in enumerate(layout.headers):
        if not header and is_filled(sheet.column(at)).any():
            cause = _("Column number %d has no header, so it is not read.")
            summary.warn("columns", table.place, cause % (sheet.columns_before + at + 1))
    if len(stray := sheet.numbers[np.isin(sheet.numbers, sheet.stray_quotes)]):
        cause = _("A quotation mark inside a cell is read as part of its text, in these rows: %s.")
        summary.warn("quotation marks", table.place, cause % _some(stray))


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


def _warn_of_headers(place: Place, layouts: list[Layout], summary: ImportSummary) -> None:
    if unknown := dict.fromkeys(text for layout in layouts for text in layout.unknown_headers):
        summary.warn("files", place, _("These columns are not read: %s.") % listed(unknown))
    readings = dict.fromkeys(
        f"{quoted(layout.header(column))} → {column}"
        for layout in layouts
        for column in layout.by_synonym
    )
    if readings:
        summary.warn("files", place, _("Headers are read as follows: %s.") % ", ".join(readings))
