"""How much a file may hold. Each limit is checked before the memory is spent."""

from django.utils.translation import gettext as _

from fleet.importing.errors import ImportRefusedError, Place

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 500 * MEGABYTE
MOST_UNPACKED_BYTES = 3000 * MEGABYTE
MOST_ROWS = 5_000_000
MOST_CELLS = 60_000_000
LONGEST_CELL = 131_072  # characters
MOST_COLUMNS = 16_384
MOST_PACKED_FILES = 1000
# A workbook is read as a rectangle from A1, so its empty cells take memory too.
FREE_CELLS, MOST_CELLS_PER_FILLED = 2_000_000, 50
CHUNK_BYTES = 1 << 20


class TooMuchError(ImportRefusedError):
    """A file is past a limit."""


def check_file_size(place: Place, size: int) -> None:
    if size > MOST_FILE_BYTES:
        raise _too_much(place, _("It is larger than %s MB."), MOST_FILE_BYTES // MEGABYTE)


def check_archive_size(place: Place, size: int, files: int) -> None:
    if size > MOST_FILE_BYTES:
        raise _too_much(place, _("Unpacked, it is larger than %s MB."), MOST_FILE_BYTES // MEGABYTE)
    if files > MOST_PACKED_FILES:
        raise _too_much(place, _("It holds more than %s tables."), MOST_PACKED_FILES)


def check_size(place: Place, rows: int, cells: int) -> None:
    if rows > MOST_ROWS:
        raise _too_much(place, _("It has more than %s rows."), MOST_ROWS)
    if cells > MOST_CELLS:
        raise _too_much(place, _("It has more than %s cells."), MOST_CELLS)


def check_cell_length(place: Place, length: int) -> None:
    if length > LONGEST_CELL:
        raise place.refusal(_("A cell is longer than %s characters.") % f"{LONGEST_CELL:,}")


class Extent:
    """How much a file holds, counted sheet by sheet. The files of an archive share one."""

    def __init__(self, place: Place) -> None:
        self.place = place
        self.rows = self.columns = self.filled = 0
        self._earlier_rows = self._earlier_cells = self._unpacked_bytes = self._text_bytes = 0

    @property
    def cells(self) -> int:
        return self._earlier_cells + self.rows * self.columns

    def extend_to(self, row: int, column: int, filled: int) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.filled += filled
        if self._earlier_rows + self.rows > MOST_ROWS or self.cells > MOST_CELLS:
            self._check_density()
            check_size(self.place, self._earlier_rows + self.rows, self.cells)

    def end_sheet(self) -> None:
        self._check_density()
        self._earlier_rows, self._earlier_cells = self._earlier_rows + self.rows, self.cells
        self.rows = self.columns = 0

    def check_text(self, rows: int, cells: int) -> None:
        check_size(self.place, self._earlier_rows + rows, self._earlier_cells + cells)

    def add_text(self, rows: int, cells: int) -> None:
        self._earlier_rows += rows
        self._earlier_cells += cells
        self.filled += cells

    def unpack(self, parts: int = 0, texts: int = 0) -> None:
        """Counts the bytes of a workbook's parts, and of its texts in each cell that shows them."""
        self._unpacked_bytes += parts
        self._text_bytes += texts
        if max(self._unpacked_bytes, self._text_bytes) > MOST_UNPACKED_BYTES:
            cause = _("Unpacked, it is larger than %s MB.")
            raise _too_much(self.place, cause, MOST_UNPACKED_BYTES // MEGABYTE)

    def _check_density(self) -> None:
        if self.cells > FREE_CELLS + MOST_CELLS_PER_FILLED * self.filled:
            cause = _(
                "A sheet reaches row %(row)s and column number %(column)s, but is nearly empty. "
                "Delete the stray cells far from the table."
            )
            raise self.place.refusal(cause % {"row": self.rows, "column": self.columns})


def _too_much(place: Place, cause: str, limit: int) -> ImportRefusedError:
    advice = _("Split it into smaller files, such as one for each year.")
    return TooMuchError(f"{place}: {cause % f'{limit:,}'} {advice}")
