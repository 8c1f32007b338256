"""CSV and its relatives.

NumPy finds the cells in the bytes, and only the distinct ones of each column become text. The
`csv` module would make an object of every cell, and pandas does not say how wide each row is.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.importing.cells import Array, Coded, objects, word_key
from fleet.importing.errors import Place
from fleet.importing.reading import limits
from fleet.importing.reading.decoding import Decoded, may_be_garbled, repaired
from fleet.importing.reading.sheet import HEADER_SEARCH_ROWS, Sheet

DELIMITERS = ",;\t|"
_SAMPLE_BYTES = 50_000
_PIECE_BYTES = 1 << 18  # few enough to stay in the processor's cache
_BLOCK_ROWS = 1 << 15  # likewise
_MOST_LINES_ADDED = 50  # to a piece, so that it does not end inside quotation marks
_SHORT_BYTES = 64  # cells up to this long are compared as numbers
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_LAST_BYTE_TO_NUL = bytes.maketrans(b"\xff", b"\0")
_LF, _CR, _QUOTE, _SPACE = b'\n\r" '
_LINE_END = re.compile(rb"\r\n|\r|\n|\Z")
_EXCEL_HINT = re.compile(rb"sep=([,;\t|])[ ]*(?:\r\n|\r|\n)")
# The apostrophe that keeps a spreadsheet from taking exported text for a formula.
_GUARD = re.compile(r"'(?='*[=+\-@\t\r])")
_TWO_QUOTATIONS = re.compile(r'"[^"]*[^"\s]"\s[^"]*\s"[^"\s][^"]*"')


def read_delimited(
    place: Place, text: Decoded, headers: Collection[str], extent: limits.Extent
) -> Sheet:
    """`headers` holds the keys of the headers to look for, which reveal the delimiter."""
    data, stated = text.utf8.removesuffix(b"\x1a"), DELIMITERS  # how DOS ended a file
    if hint := _EXCEL_HINT.match(data):
        data, stated = data[hint.end() :], hint[1].decode()
    lines = data[:_SAMPLE_BYTES].decode(errors="ignore").splitlines()[:HEADER_SEARCH_ROWS]
    fits = {mark: _fit(lines, mark, headers) for mark in stated}
    delimiter = max(fits, key=fits.__getitem__)
    *_, usual_width, widest = fits[delimiter]
    sheet = _Splitter(place, data, delimiter, usual_width, widest).sheet(extent)
    return replace(sheet, encoding=text.encoding, encoding_guessed=text.guessed)


def _fit(lines: list[str], delimiter: str, headers: Collection[str]) -> tuple[int, int, int, int]:
    """The most known headers in a row, how many rows are of one width, that, and the widest."""
    rows = [row for line in lines if len(row := next(csv.reader([line], delimiter=delimiter))) > 1]
    known = max((sum(word_key(cell) in headers for cell in row) for row in rows), default=0)
    widths = Counter(map(len, rows))
    count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    return known if known > 1 else 0, count, width, max(widths, default=0)


class _Splitter:
    def __init__(
        self, place: Place, data: bytes, delimiter: str, usual_width: int, widest: int
    ) -> None:
        self.place, self.delimiter, self.usual_width = place, delimiter, usual_width
        # Two usual lines could then be one row, with a line break in a quoted cell.
        self.has_double_rows = widest >= 2 * usual_width - 1
        self.data = data if data.endswith((b"\n", b"\r")) else data + b"\n"
        self.bytes = np.frombuffer(self.data, np.uint8)
        self.has_cr, self.has_nul = b"\r" in data, b"\0" in data
        self.has_quotes, self.has_apostrophes = b'"' in data, b"'" in data
        self.may_be_garbled = may_be_garbled(data)
        self.ends_cell = np.isin(np.arange(256), [ord(delimiter), _LF, _CR])
        mark = re.escape(delimiter.encode())
        closing = rb'"(?= *[%b\r\n])' % mark
        self.closing = re.compile(closing)
        self.well_quoted = re.compile(rb'"(?:[^"]++|"")*+' + closing)
        # Such as "3/4" hose, split": it ends in its line, and before another quoted cell starts.
        self.badly_quoted = re.compile(rb'"(?:(?!%b")[^\r\n]){0,10000}?' % mark + closing)
        self.rest_of_cell = re.compile(rb'%b[^"\r\n]*[^"\r\n %b]' % (mark, mark) + closing)
        self.quoted_cell = re.compile(rb'"[^"%b][^"]*"' % mark)
        # Where in the bytes a quotation mark may do more than enclose a cell, is out of place, or
        # is never closed.
        self.odd_quotes: list[Array] = []
        self.stray: list[int] = []
        self.unclosed: list[int] = []
        self.repaired = False

    def sheet(self, extent: limits.Extent) -> Sheet:
        ends, lasts = self._cell_ends(extent)
        line_ends, widths = ends[lasts], np.diff(lasts, prepend=0)

        def rows_at(offsets: list[int] | Array) -> list[int]:
            return [int(row) + 1 for row in np.unique(np.searchsorted(line_ends, offsets))]

        line_lengths = np.diff(line_ends, prepend=np.int32(-1))
        long_rows = np.flatnonzero(line_lengths > limits.LONGEST_CELL)
        too_long = [
            start + 1
            for row in long_rows
            for at in range(lasts[row] - widths[row], lasts[row])
            if self._is_too_long(start := ends[at], ends[at + 1])
        ]
        if runaway := [at for at in self.unclosed if self.data[self._line_end(at) :].strip()]:
            cause = _("A quotation mark in this row is not closed where its cell ends.")
            raise self.place._replace(row=rows_at(runaway)[0]).refusal(cause)
        unreadable = [(row, _("A cell is far too long.")) for row in rows_at(too_long)]
        unreadable += [
            (row, _("A quotation mark is not closed.")) for row in rows_at(self.unclosed)
        ]

        kept = np.flatnonzero(line_lengths > 1)
        lasts, widths = lasts[kept], widths[kept]
        # One very wide row must not cost a column for each of its cells: the last takes the rest.
        affordable = (limits.FREE_CELLS + 4 * len(ends)) // max(1, len(kept))
        count = min(widths.max(initial=0), affordable, limits.MOST_COLUMNS)
        columns, cell = [], lasts - widths
        starts = ends.take(cell) + 1
        for at in range(1, count + 1):
            cell += 1
            stops = ends.take(lasts if at == count else np.minimum(cell, lasts, out=cell))
            columns.append(self._column(np.minimum(starts, stops), stops))
            starts = stops + 1
        sheet = Sheet(self.place, columns, kept + 1, widths, self.delimiter, repaired=self.repaired)
        return replace(sheet, unreadable=unreadable, stray_quotes=rows_at(self.stray))

    def _is_too_long(self, before: int, end: int) -> bool:
        if end - before <= limits.LONGEST_CELL:
            return False
        cell = self.data[before + 1 : end].rstrip()
        if b"\n" in cell or b"\r" in cell:
            self.unclosed.append(before + 1)
        return len(cell.decode()) > limits.LONGEST_CELL

    def _cell_ends(self, extent: limits.Extent) -> tuple[Array, Array]:
        """Where each cell ends, after a first entry of -1, and which of those end the rows."""
        ends, lasts = [np.array([-1], np.int32)], []
        start, rows, cells = 0, 0, 1
        while start < len(self.data):
            end, quotes = self._piece(start)
            piece = self.bytes[start:end]
            marks = (piece == ord(self.delimiter)) | (piece == _LF)
            if self.has_cr:
                marks |= (piece == _CR) & np.append(piece[1:] != _LF, True)
            found = np.flatnonzero(marks) + start
            if len(quotes):
                found = found[np.searchsorted(quotes, found) & 1 == 0]
            ends.append(found.astype(np.int32))
            lasts.append(np.flatnonzero(self.bytes[found] != ord(self.delimiter)) + cells)
            start, rows, cells = end, rows + len(lasts[-1]), cells + len(found)
            extent.check_text(rows, cells - 1)
        extent.add_text(rows, cells - 1)
        return np.concatenate(ends), np.concatenate(lasts)

    def _line_end(self, offset: int) -> int:
        found = _LINE_END.search(self.data, offset)
        return found.end() if found else len(self.data)

    def _piece(self, start: int) -> tuple[int, Array]:
        """Where some whole rows end, and the marks that open and close their quoted text."""
        end = self._line_end(start + _PIECE_BYTES)
        if self.data.find(b'"', start, end) < 0:
            return end, np.empty(0, np.intp)
        count = self.data.count(b'"', start, end)
        for _line in range(_MOST_LINES_ADDED):
            if count % 2:
                count += self.data.count(b'"', end, end := self._line_end(end))
        quotes = np.flatnonzero(self.bytes[start:end] == _QUOTE) + start
        # Before the first byte, the index wraps to the last, which ends a line.
        before, after = self.bytes[quotes - 1], self.bytes[quotes + 1]
        starts_cell, ends_cell = self.ends_cell[before], self.ends_cell[after]
        if (
            count % 2 == 0
            and ((starts_cell & ~ends_cell) | (before == _QUOTE))[::2].all()
            and (ends_cell | (after == _QUOTE))[1::2].all()
        ):
            if len(doubled := quotes[::2][before[::2] == _QUOTE]):
                self.odd_quotes.append(doubled)
            return end, quotes
        end, pairs = self._irregular_piece(end, quotes[starts_cell | (before == _SPACE)].tolist())
        self.odd_quotes.append(np.flatnonzero(self.bytes[start:end] == _QUOTE) + start)
        return end, pairs

    def _irregular_piece(self, end: int, openings: list[int]) -> tuple[int, Array]:
        pairs = [-1]
        for at in openings:
            if at > pairs[-1] and self._starts_cell(at) and (closed := self._closing_of(at)):
                pairs += [at, closed]
                if closed >= end:
                    # The row goes on, and the loop with it.
                    end = self._line_end(closed)
                    openings += (np.flatnonzero(self.bytes[closed:end] == _QUOTE) + closed).tolist()
        return end, np.array(pairs[1:], np.intp)

    def _starts_cell(self, at: int) -> bool:
        while self.data[at - 1] == _SPACE:
            at -= 1
        return bool(self.ends_cell[self.data[at - 1]])

    def _closing_of(self, at: int) -> int | None:
        """None if the mark is part of the cell's text."""
        quoted = self.well_quoted.match(self.data, at)
        if self._is_ditto(at) and (not quoted or self._closes_on_ditto(at, quoted.end())):
            return None
        if not quoted:
            self.stray.append(at)
            quoted = self.badly_quoted.match(self.data, at)
        if not quoted:
            if self.data.find(b'"', at + 1, self._line_end(at)) < 0:
                self.unclosed.append(self.stray.pop())
            return None
        # In "hose 3/4", split" the second mark ends no cell, if the row is too wide with it.
        rest = self.rest_of_cell.match(self.data, quoted.end())
        if rest and self._width_around(at, rest.end()) == self.usual_width:
            self.stray.append(at)
            return rest.end() - 1
        return quoted.end() - 1

    def _width_around(self, start: int, end: int) -> int:
        """How many cells the line would have, if the bytes from `start` to `end` were one."""
        near = max(0, start - _SAMPLE_BYTES)
        first = max(near, *(self.data.rfind(mark, near, start) + 1 for mark in (b"\n", b"\r")))
        sides = self.data[first:start], self.data[end : self._line_end(end)]
        return 1 + sum(
            self.quoted_cell.sub(b"", side).count(self.delimiter.encode()) for side in sides
        )

    def _closes_on_ditto(self, start: int, end: int) -> bool:
        return not self.has_double_rows and end > self._line_end(start) and self._is_ditto(end - 1)

    def _is_ditto(self, at: int) -> bool:
        """Whether the mark is a whole cell, in a line that then is as wide as the others."""
        is_whole = self.closing.match(self.data, at) and self._starts_cell(at)
        return bool(is_whole) and self._width_around(at, at + 1) == self.usual_width

    def _column(self, starts: Array, stops: Array) -> Coded:
        if self.has_cr:
            stops = stops - ((self.bytes.take(stops - 1) == _CR) & (stops > starts))
        if self.has_quotes:
            # Marks that only enclose a cell are taken off here, and the others in `_unquoted`.
            is_plain = (self.bytes.take(starts) == _QUOTE) & (stops - starts > 1)
            odd = np.concatenate([np.empty(0, np.int32), *self.odd_quotes], dtype=np.int32)
            rows = np.minimum(stops.searchsorted(odd), len(stops) - 1)
            is_plain[rows[starts[rows] <= odd]] = False
            starts, stops = starts + is_plain, stops - is_plain
        lengths = stops - starts
        # NUL pads the short cells, so it cannot be one of their characters.
        long = np.flatnonzero(lengths > (0 if self.has_nul else _SHORT_BYTES))
        lengths[long] = 0
        written, codes = _distinct_texts(self.data, starts, lengths)
        codes[long] = len(written) + np.arange(len(long))
        spans = zip(starts[long].tolist(), stops[long].tolist(), strict=True)
        written += [self.data[start:stop].decode() for start, stop in spans]
        texts = self._tidied(written)
        if texts == written and not len(long):
            return Coded(objects(texts), codes)
        return Coded.of(texts).take(codes)

    def _tidied(self, written: list[str]) -> list[str]:
        texts = written
        if self.may_be_garbled:
            texts = list(map(repaired, texts))
            self.repaired |= texts != written
        texts = list(map(str.strip, texts))
        if self.odd_quotes:
            texts = [_unquoted(text) if text[:1] == '"' else text for text in texts]
        if self.has_apostrophes:
            texts = [text[1:] if text[:1] == "'" and _GUARD.match(text) else text for text in texts]
        return texts


def _distinct_texts(data: bytes, starts: Array, lengths: Array) -> tuple[list[str], Array]:
    """The different texts at these places, which are in order, and which of them each place has."""
    size = max(1, -(-int(lengths.max()) // 8)) * 8
    masks = (np.tri(size + 1, size, -1, np.uint8) * 255).view(f"V{size}")[:, 0]
    codes, found, count = np.empty(len(starts), np.intp), [], 0
    blocks = [slice(at, at + _BLOCK_ROWS) for at in range(0, len(starts), _BLOCK_ROWS)]
    for block in blocks:
        source, offsets = data, starts[block].astype(np.intp)
        if offsets[-1] + size > len(data):
            source, offsets = data[offsets[0] :] + bytes(size), offsets - offsets[0]
        windows = np.ndarray(len(source) - size + 1, f"V{size}", source, strides=(1,))
        words = windows[offsets].view(np.uint64)
        words &= masks.take(lengths[block]).view(np.uint64)
        distinct, own = _distinct_rows(words.reshape(len(offsets), -1))
        codes[block] = own + count
        found.append(distinct)
        count += len(distinct)
    distinct, merged = _distinct_rows(np.concatenate(found))
    for block in blocks:
        codes[block] = merged.take(codes[block])
    # All are decoded at once: the padding goes, and a byte that UTF-8 never has comes between.
    ended = np.pad(distinct.view(np.uint8), ((0, 0), (0, 1)), constant_values=0xFF)
    return ended.tobytes().translate(_LAST_BYTE_TO_NUL, b"\0").decode().split("\0")[:-1], codes


def _distinct_rows(words: Array) -> tuple[Array, Array]:
    """Of a matrix, and which of them each row is. A hash sorts them, and is then checked."""
    hashes = np.zeros(len(words), np.uint64)
    for word in words.T:
        hashes ^= word
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
    codes, distinct = pd.factorize(hashes)
    if len(distinct) == len(words):
        return words, codes
    examples = np.empty(len(distinct), np.intp)
    examples[codes] = np.arange(len(codes))
    chosen = words.take(examples, axis=0)
    if not np.array_equal(chosen.take(codes, axis=0), words):
        return np.unique(words, axis=0, return_inverse=True)
    return chosen, codes


def _unquoted(text: str) -> str:
    inside = text[1:-1]
    if len(text) < 2 or text[-1] != '"':
        return text
    if '"' not in inside:
        return inside.strip()
    if '"' in inside.replace('""', ""):
        if _TWO_QUOTATIONS.fullmatch(text):
            return text
        inside = inside.replace('\\"', '"')
    return inside.replace('""', '"').strip()
