"""Web pages and Excel 2003 XML, which many systems export under a workbook's name.

Both are read as text. Nothing that they link to is loaded.
"""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from html.parser import HTMLParser
from typing import Any
from xml.parsers import expat

from django.utils.translation import gettext as _

from fleet.importing.errors import Place
from fleet.importing.reading import limits
from fleet.importing.reading.decoding import decode
from fleet.importing.reading.sheet import Sheet
from fleet.importing.reading.workbook_xml import Extras, format_shows
from fleet.importing.reading.workbooks import sheet_of

_SAMPLE_BYTES = 20_000
_MARKUP = re.compile(
    rb"[\s\xef\xbb\xbf\xfe\xff]*<(\?xml|!doctype|!--|(html|head|meta|style|body|table|div|title|"
    rb"link|script|form|span|font|center|br|p|b|h\d|workbook)[\s/>])",
    re.IGNORECASE,
)
_WORKBOOK = re.compile(rb"<(\w+:)?Workbook\b[^>]*urn:schemas-microsoft-com:office:spreadsheet")
_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_NOT_SHOWN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_WHITE_SPACE = re.compile(r"[ \t\r\n]+")
_WIDEST_SPAN = 1000
_NO_DAY = "1899-12-31T"  # what Excel puts before a time of day


def is_markup(data: bytes) -> bool:
    return bool(_MARKUP.match(data[:_SAMPLE_BYTES].replace(b"\0", b"")))


def read_markup(place: Place, data: bytes, encoding: str, extent: limits.Extent) -> list[Sheet]:
    text = decode(place, data, encoding or _declared_encoding(data))
    reader = _Xml if _WORKBOOK.search(text.utf8, 0, _SAMPLE_BYTES) else _Html
    grids = reader(extent).read(text.utf8.decode())
    if not grids:
        raise place.refusal(_("It is a web page or XML with no table. Save it as xlsx or CSV."))
    facts: dict[str, Any] = {"encoding": text.encoding, "encoding_guessed": text.guessed}
    return [replace(grid.sheet(place), hidden=grid.hidden, **facts) for grid in grids]


def _declared_encoding(data: bytes) -> str:
    if found := _CHARSET.search(data, 0, _SAMPLE_BYTES):
        with suppress(LookupError, ValueError):
            "a".encode(name := codecs.lookup(found[1].decode()).name)
            # Browsers read Latin-1 and ASCII as Windows-1252. Unicode is detected from the bytes.
            return "cp1252" if name in ("iso8859-1", "ascii") else "" if "utf" in name else name
    return ""


class _Grid:
    """A table that is filled cell by cell, within the limits."""

    def __init__(self, extent: limits.Extent, name: str = "") -> None:
        self.extent, self.name, self.hidden = extent, name, False
        self.rows: list[list[Any]] = []
        self.merged: list[tuple[int, int, int]] = []
        self.extras = Extras()
        self.width = 0

    def add_row(self, number: int = 0, hidden: bool = False) -> None:
        number = max(number, len(self.rows) + 1)
        self.extent.extend_to(number, self.width, 0)
        self.rows += [[] for _row in range(number - len(self.rows))]
        self.extras.hidden_rows += [number] * hidden

    def put(self, column: int, value: Any, across: int, down: int) -> None:
        """Adds a cell to the last row, spanning `across` columns and `down` rows."""
        row, cells = len(self.rows) - 1, self.rows[-1]
        self.width = max(self.width, column + across)
        self.extent.extend_to(row + 1, self.width, 1)
        limits.check_cell_length(self.extent.place, len(str(value)))
        cells += [""] * (column + across - len(cells))
        cells[column] = value
        if down > 1:
            self.merged.append((column, row, row + down - 1))

    def sheet(self, place: Place) -> Sheet:
        rows = [cells + [""] * (self.width - len(cells)) for cells in self.rows]
        return sheet_of(place._replace(sheet=self.name), rows, self.merged, self.extras)


class _HtmlTable(_Grid):
    """End tags may be missing, so a cell lasts until the next one starts."""

    def __init__(self, extent: limits.Extent) -> None:
        super().__init__(extent)
        self.text: list[str] | None = None
        self.span = (1, 1)
        self.covered: dict[int, int] = {}  # by column: the last row that a cell above reaches

    def end_cell(self) -> None:
        if self.text is None:
            return
        if not self.rows:
            self.add_row()
        column, (across, down) = len(self.rows[-1]), self.span
        while self.covered.get(column, 0) >= len(self.rows):
            column += 1
        lines = "".join(self.text).split("\n")
        self.put(column, "\n".join(_WHITE_SPACE.sub(" ", t).strip() for t in lines), across, down)
        if down > 1:
            self.covered |= dict.fromkeys(range(column, column + across), len(self.rows) + down - 1)
        self.text = None

    def goes_on_in(self, other: "_HtmlTable") -> bool:
        """Reports give the header, or each page, a table of its own."""
        starts_with_data = any(cell[:1].isdigit() for cell in other.rows[0])
        return self.width == other.width and starts_with_data and not other.merged


class _Html(HTMLParser):
    def __init__(self, extent: limits.Extent) -> None:
        super().__init__()
        self.extent = extent
        self.open: list[_HtmlTable] = []
        self.tables: list[_HtmlTable] = []
        self.in_code = False

    def read(self, text: str) -> list[_Grid]:
        self.feed(text)
        self.close()
        while self.open:
            self.handle_endtag("table")
        for number, table in enumerate(self.tables if len(self.tables) > 1 else (), 1):
            table.name = _("Table %d") % number
        return list(self.tables)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        hidden = "hidden" in given or bool(_NOT_SHOWN.search(given.get("style", "")))
        self.in_code = tag in ("script", "style")
        if tag == "table":
            self.open.append(_HtmlTable(self.extent))
            self.open[-1].hidden = hidden
        elif self.open and tag in ("tr", "td", "th"):
            (table := self.open[-1]).end_cell()
            if tag == "tr":
                table.add_row(hidden=hidden)
            else:
                across, down = (max(1, _number(given.get(n, ""))) for n in ("colspan", "rowspan"))
                table.text, table.span = [], (min(across, _WIDEST_SPAN), down)
        elif tag in ("br", "p", "div", "li"):
            self._add("\n")

    def handle_endtag(self, tag: str) -> None:
        self.in_code = False
        if self.open and tag in ("table", "tr", "td", "th"):
            self.open[-1].end_cell()
        if self.open and tag == "table":
            self.extent.end_sheet()
            if not any(map(any, (table := self.open.pop()).rows)):
                return
            if self.tables and self.tables[-1].goes_on_in(table):
                self.tables[-1].rows += table.rows
            else:
                self.tables.append(table)

    def handle_data(self, data: str) -> None:
        if not self.in_code:
            self._add(_WHITE_SPACE.sub(" ", data))

    def _add(self, text: str) -> None:
        if self.open and (cell := self.open[-1].text) is not None:
            cell.append(text)


class _Xml:
    def __init__(self, extent: limits.Extent) -> None:
        self.extent = extent
        self.grids: list[_Grid] = []
        self.path: list[str] = []
        self.shows: dict[str, str] = {}  # by style
        self.last: dict[str, dict[str, str]] = {}  # the attributes of each kind of element
        self.text: list[str] = []
        self.column = 0

    def read(self, text: str) -> list[_Grid]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text.append
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            parser.Parse(text.lstrip(), True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            cause = _("It cannot be read as a workbook, and may be damaged or locked (%s).")
            raise self.extent.place.refusal(cause % error) from error
        return self.grids

    def _refuse_doctype(self, *_declared: object) -> None:
        raise ValueError("DOCTYPE")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.path.append(tag := name.rpartition(":")[2])
        if "Comment" in self.path:
            return
        given = self.last[tag] = {key.rpartition(":")[2]: text for key, text in attributes.items()}
        index, hidden = _number(given.get("Index", "")), given.get("Hidden") == "1"
        if tag == "Worksheet":
            self.grids.append(_Grid(self.extent, given.get("Name", "")))
            self.column = 0
        elif tag == "NumberFormat":
            self.shows[self.last["Style"].get("ID", "")] = format_shows(given.get("Format", ""))
        elif tag == "Column":
            self.column = index or self.column + 1
            self.grids[-1].extras.hidden_columns += [self.column - 1] * hidden
            self.column += _number(given.get("Span", ""))
        elif tag == "Row":
            self.grids[-1].add_row(index, hidden)
            self.column = 0
        elif tag == "Cell":
            self.column = index - 1 if index else self.column
        elif tag in ("Data", "Visible"):
            self.text.clear()

    def _end(self, _name: str) -> None:
        tag = self.path.pop()
        if tag == "Data" and "Comment" not in self.path:
            grid, cell = self.grids[-1], self.last["Cell"]
            value = _typed("".join(self.text), self.last["Data"].get("Type", ""))
            grid.put(self.column, value, 1, 1 + _number(cell.get("MergeDown", "")))
            if shows := self.shows.get(cell.get("StyleID", "")):
                grid.extras.shown.append((len(grid.rows) - 1, self.column, shows))
        elif tag == "Cell":
            self.column += 1 + _number(self.last["Cell"].get("MergeAcross", ""))
        elif tag == "Visible" and self.grids:
            self.grids[-1].hidden = "Hidden" in "".join(self.text)
        elif tag == "Worksheet":
            self.extent.end_sheet()


def _typed(text: str, kind: str) -> Any:
    with suppress(ValueError):
        if kind == "Number":
            return float(text)
        if kind == "DateTime" and text.startswith(_NO_DAY):
            return time.fromisoformat(text.removeprefix(_NO_DAY))
        if kind == "DateTime":
            moment = datetime.fromisoformat(text)
            return moment.date() if moment.time() == time.min and not moment.tzinfo else moment
    return text


def _number(text: str) -> int:
    return int(text) if text.strip().isdecimal() and len(text) < 10 else 0
