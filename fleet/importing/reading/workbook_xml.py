"""Looks through the XML of an xlsx or ods file in small pieces, before calamine loads it whole.

That holds the file to the limits, and finds what calamine does not tell: formula errors, what is
hidden, and the units and leading zeros that number formats show.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile, ZipInfo

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import Cell, Measure
from fleet.importing.reading import limits

_RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_MOST_SETTINGS_BYTES = 100 * limits.MEGABYTE
_TRUE = rb"""["'](?:1|true)["']"""

# Patterns read the sheets of an xlsx file several times quicker than an XML parser.
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_ROW_NUMBER = re.compile(rb"""\br=["'](\d{1,18})""")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)\b([^<>]*\bhidden=%b[^<>]*)>" % _TRUE)
_COLUMN_SPAN = re.compile(rb"""\b(?:min|max)=["'](\d{1,5})""")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_ADDRESS = re.compile(rb""" r=["']([A-Za-z]{1,9})(\d{1,18})["'][^<>/]*>""")
_CELL_WITH = rb"""<(?:\w+:)?c(?=[^<>]* %b)[^<>]* r=["']([A-Z]+)(\d+)["'][^<>/]*>"""
_ERROR_CELL = re.compile(_CELL_WITH % b't="e"' + rb"(?:<f[^<]*(?:</f>)?)?<v>([^<]*)</v>")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,18})<""")
_BREAK = re.compile(rb".*</(?:\w+:)?(?:row|si)>", re.DOTALL)
_HOLDS_CELLS = re.compile(rb"<(?:\w+:)?(?:sheetData|cols|sst)\b")
_LONG_TEXT_BYTES = 200
_MOST_BYTES_PER_CHARACTER = 10
_LONGEST_ROW_BYTES = 16 * limits.CHUNK_BYTES

_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([^\W\d_])')
_ZEROS = re.compile(r"0{2,20}")
_SHOWN_UNIT = re.compile(r"[\d\s.,']+(\D+)")


@dataclass
class Extras:
    """Of one sheet. A cell's row and column count from 0."""

    errors: list[tuple[int, int, str]] = field(default_factory=list)
    shown: list[tuple[int, int, str]] = field(default_factory=list)  # as `format_shows` gives it
    hidden_rows: list[int] = field(default_factory=list)  # row numbers
    hidden_columns: list[int] = field(default_factory=list)


def format_shows(code: str) -> str:
    """The unit that a number format adds, the format itself if it pads with zeros, or ""."""
    positive = code.split(";")[0]
    if _ZEROS.fullmatch(positive):
        return positive
    text = "".join("".join(parts) for parts in _LITERAL.findall(positive.replace("General", "")))
    return text.strip() if synonyms.unit_named(text) and re.search("[0#]|General", code) else ""


def as_shown(number: float, shows: str) -> Cell:
    if not _ZEROS.fullmatch(shows):
        return Measure(float(number), shows)
    whole = float(number).is_integer() and 0 < number < 10 ** (len(shows) - 1)
    return f"{int(number):0{len(shows)}}" if whole else number


def look_through(archive: ZipFile, extent: limits.Extent) -> dict[str, Extras]:
    """By the sheet's name."""
    parts = archive.infolist()
    extent.unpack(parts=sum(part.file_size for part in parts))
    names = {part.filename.lower() for part in parts}
    if "xl/workbook.bin" in names:
        raise extent.place.refusal(_("It is a binary workbook (xlsb). Save it as xlsx."))
    sheets: dict[str, Extras] = {}
    if "content.xml" in names:
        for part in parts:
            chunks = _chunks(archive, part)
            if part.filename.lower() == "content.xml":
                sheets = _Ods(extent).read(chunks)
            for _rest in chunks:
                pass
    if "content.xml" not in names or "xl/workbook.xml" in names:
        reader, sheet_names = _Xlsx(extent, _styles(archive)), _sheet_names(archive)
        for part in sorted(parts, key=lambda part: "sharedstrings" not in part.filename.lower()):
            sheets[sheet_names.get(part.filename, "")] = reader.read(_chunks(archive, part))
    return sheets


def _chunks(archive: ZipFile, part: ZipInfo) -> Iterator[bytes]:
    # zipfile stops at the stated size and calamine does not, so ask for one byte more.
    longer = copy(part)
    longer.file_size += 1
    size = 0
    with archive.open(longer) as file:
        while chunk := file.read(limits.CHUNK_BYTES):
            if (size := size + len(chunk)) > part.file_size:
                raise BadZipFile(f"{part.filename} is larger than it claims")
            yield chunk


def _settings(archive: ZipFile, name: str) -> ElementTree.Element:
    if name not in archive.namelist():
        return ElementTree.Element("absent")
    with archive.open(name) as part:
        return ElementTree.fromstring(part.read(_MOST_SETTINGS_BYTES))


def _sheet_names(archive: ZipFile) -> dict[str, str]:
    """By the part that holds the sheet."""
    relations = _settings(archive, "xl/_rels/workbook.xml.rels")
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    return {
        "xl/" + targets.get(sheet.get(_RELATION_ID), "").removeprefix("/xl/"): sheet.get("name", "")
        for sheet in _settings(archive, "xl/workbook.xml").iterfind("*/{*}sheet")
    }


def _styles(archive: ZipFile) -> dict[str, re.Pattern[bytes]]:
    """For each thing that number formats show, a pattern that finds their cells."""
    styles = _settings(archive, "xl/styles.xml")
    shows = {
        entry.get("numFmtId"): format_shows(entry.get("formatCode", ""))
        for entry in styles.iterfind("{*}numFmts/*")
    }
    numbers = defaultdict(list)
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        if shown := shows.get(style.get("numFmtId")):
            numbers[shown].append(b"%d" % number)
    return {
        shown: re.compile(_CELL_WITH % (rb"""s=["'](?:%b)["']""" % b"|".join(own)))
        for shown, own in numbers.items()
    }


def _column_index(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1


class _Xlsx:
    def __init__(self, extent: limits.Extent, styles: dict[str, re.Pattern[bytes]]) -> None:
        self.extent, self.styles = extent, styles
        # A text that is stored once takes memory for each cell that uses it.
        self.long_texts: dict[int, int] = {}
        self.texts = 0

    def read(self, chunks: Iterable[bytes]) -> Extras:
        """The part with the shared texts must come first."""
        extras = Extras()
        for piece in self._whole_rows(chunks):
            self._measure_texts(piece)
            self._measure_rows(piece)
            self._note(piece, extras)
        self.extent.end_sheet()
        return extras

    def _whole_rows(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        rest, holds_cells = b"", False
        for chunk in chunks:
            rest += chunk
            holds_cells = holds_cells or bool(_HOLDS_CELLS.search(rest))
            if not holds_cells:
                rest = rest[-100:]
            elif whole := _BREAK.match(rest):
                yield whole[0]
                rest = rest[whole.end() :]
            elif len(rest) > _LONGEST_ROW_BYTES:
                limits.check_cell_length(self.extent.place, len(rest))

    def _measure_texts(self, piece: bytes) -> None:
        if b"si>" in piece:
            for length in map(len, _SHARED_TEXT.split(piece)[1:]):
                if length > _LONG_TEXT_BYTES:
                    limits.check_cell_length(self.extent.place, length // _MOST_BYTES_PER_CHARACTER)
                    self.long_texts[self.texts] = length
                self.texts += 1
            limits.check_size(self.extent.place, 0, self.texts)
        if self.long_texts:
            used = _SHARED_USE.findall(piece)
            self.extent.unpack(texts=sum(self.long_texts.get(int(number), 0) for number in used))

    def _measure_rows(self, piece: bytes) -> None:
        filled = len(_FILLED_CELL.findall(piece))
        addresses = _ADDRESS.findall(piece)
        if addresses:
            letters, rows = map(set, zip(*addresses, strict=True))
            last_column = max(_column_index(name.upper()) for name in letters) + 1
            self.extent.extend_to(max(map(int, rows)), last_column, filled)
        if filled > len(addresses):
            # A cell with no address follows the one before it, and so does a row.
            row, parts = self.extent.rows, _ROW.split(piece)
            for attributes, cells in zip(parts[1::2], parts[2::2], strict=True):
                row = int(stated[1]) if (stated := _ROW_NUMBER.search(attributes)) else row + 1
                width = len(_FILLED_CELL.findall(cells))
                self.extent.extend_to(row, width + cells.count(b"/>"), 0 if addresses else width)

    def _note(self, piece: bytes, extras: Extras) -> None:
        if b' t="e"' in piece:
            for letters, row, text in _ERROR_CELL.findall(piece):
                extras.errors.append((int(row) - 1, _column_index(letters), text.decode()))
        for shown, cells in self.styles.items():
            for letters, row in cells.findall(piece):
                extras.shown.append((int(row) - 1, _column_index(letters), shown))
        for tag, attributes in _HIDDEN.findall(piece) if b"hidden=" in piece else ():
            if tag == b"row":
                extras.hidden_rows += map(int, _ROW_NUMBER.findall(attributes))
            elif span := sorted(map(int, _COLUMN_SPAN.findall(attributes))):
                extras.hidden_columns += range(span[0] - 1, span[-1])
                del extras.hidden_columns[limits.MOST_COLUMNS :]


class _Ods:
    """One attribute can repeat a row, a cell or a space at will."""

    def __init__(self, extent: limits.Extent) -> None:
        self.extent = extent
        self.sheets: dict[str, Extras] = {}
        self.extras = Extras()
        self.row = self.column = self.columns_declared = self.cell_length = 0
        self.row_repeats = self.repeats = self.copies = 1
        self.row_is_hidden = False
        self.number_shown: str | None = None  # the text of the number that is being read

    def read(self, chunks: Iterable[bytes]) -> dict[str, Extras]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        for chunk in chunks:
            parser.Parse(chunk)
        self.extent.end_sheet()
        return self.sheets

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        def count(attribute: str) -> int:
            return max(1, int(attributes.get(attribute, 1)))

        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if name in _ODS_CELLS:
            self._start_cell(attributes, count("table:number-columns-repeated"))
        elif name == "table:table-row":
            self.row_repeats, self.row_is_hidden = count("table:number-rows-repeated"), is_hidden
            self.row += self.row_repeats
            self.column = self.cell_length = 0
        elif name == "table:table-column":
            first = self.columns_declared
            self.columns_declared += count("table:number-columns-repeated")
            last = min(self.columns_declared, limits.MOST_COLUMNS)
            self.extras.hidden_columns += range(first, last) if is_hidden else ()
        elif name == "text:s":
            self._measure_text(count("text:c"))
        elif name == "table:table":
            self.extent.end_sheet()
            self.row = self.columns_declared = 0
            self.extras = self.sheets[attributes.get("table:name", "")] = Extras()

    def _start_cell(self, attributes: dict[str, str], repeats: int) -> None:
        self.column += repeats
        self.repeats, self.cell_length, self.copies = repeats, 0, 1
        self.number_shown = "" if attributes.get("office:value-type") == "float" else None
        if any("value" in attribute for attribute in attributes):
            self.copies = repeats * self.row_repeats
            self.extent.extend_to(self.row, self.column, self.copies)
            self._measure_text(len(attributes.get("office:string-value", "")))
            if self.row_is_hidden:
                self.extras.hidden_rows += range(self.row - self.row_repeats + 1, self.row + 1)
                self.row_is_hidden = False

    def _end(self, name: str) -> None:
        if name not in _ODS_CELLS or not (text := (self.number_shown or "").strip()):
            return
        unit = _SHOWN_UNIT.fullmatch(text)
        padded = "0" * len(text) if text.isdigit() and text[0] == "0" else ""
        if shown := format_shows(f'0"{unit[1]}"' if unit else padded):
            self.extras.shown += [
                (row, column, shown)
                for row in range(self.row - self.row_repeats, self.row)
                for column in range(self.column - self.repeats, self.column)
            ]

    def _text(self, text: str) -> None:
        self._measure_text(len(text))
        if self.number_shown is not None:
            self.number_shown += text

    def _measure_text(self, length: int) -> None:
        self.cell_length += length
        limits.check_cell_length(self.extent.place, self.cell_length)
        self.extent.unpack(texts=length * self.copies)
