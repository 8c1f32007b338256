"""Reads one column, each distinct cell once, as its model field says."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.importing import stamps
from fleet.importing.cells import Array, CellError, Coded, cell_text, objects, word_key
from fleet.importing.checking import dates, numbers, texts, words
from fleet.importing.checking.conventions import DATE_ORDER, DECIMAL_MARK, Convention
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    EXACT_ZERO,
    FORMER_COLUMN,
    UNIT_COLUMN,
    is_distance,
)
from fleet.importing.errors import Place, listed, quoted
from fleet.importing.profile import KM_PER_UNIT, ROW_KINDS
from fleet.importing.reading.tables import Table
from fleet.models import NamedRecord

_KM_PER = {words.KM: 1.0, words.MILES: KM_PER_UNIT["miles"]}
_KM_PER |= {f"1000 {unit}": 1000 * km for unit, km in _KM_PER.items()}
_MINUTES_PER = {"s": 1 / 60, "min": 1.0, "h": 60.0, "days": 1440.0, "weeks": 10_080.0}
_YEARS_AHEAD = 10
_DURATIONS = {"minutes": "min", "hours": "h", "days": "days"}  # by the last word of a column's name


class Inference(NamedTuple):
    """What was made of some of a column's cells without being told."""

    key: str  # in `profile.INFERENCES`
    column: str
    rows: Array
    cause: str


def read_column(table: Table, name: str, cells: Coded) -> "Column":
    definition = table.layout.definition
    if name == CLOCK_COLUMN:
        return ClockColumn(table, name, cells)
    if name == UNIT_COLUMN and definition.moment:
        return UnitColumn(table, name, cells)
    if name == FORMER_COLUMN:
        return FormerNumbersColumn(table, name, cells)
    field = definition.model_field(name)
    if isinstance(field, models.DateField):
        return MomentColumn(table, name, cells, field)
    if isinstance(field, models.FloatField | models.IntegerField):
        return NumberColumn(table, name, cells, field)
    if isinstance(field, models.BooleanField) or field.flatchoices:
        return KeywordColumn(table, name, cells, field)
    if field.is_relation or name in ("vehicle", "code", "reference"):
        return NameColumn(table, name, cells, field)
    return Column(table, name, cells, field)


class Column:
    """Free text. It is read in two steps, since other columns may settle how to read this one.

    `values`, `causes` and `readings` go by the index of the distinct cell.
    """

    convention: Convention | None = None
    empty: Any = None

    def __init__(self, table: Table, name: str, cells: Coded, field: Any = None) -> None:
        self.table, self.name, self.cells, self.field = table, name, cells, field
        self.profile, self.label = table.layout.profile, table.layout.label(name)
        self.is_required = name in table.layout.definition.required
        self.values: Array = np.full(len(cells.values), self.empty)
        self.causes: dict[int, str] = {}
        self.readings: dict[int, dict[str, Any]] = {}  # the value under each convention that fits
        self.inferences: list[Inference] = []
        self._not_known: list[int] = []

    def start(self) -> None:
        cells = self.cells.values
        unread = cells != ""
        if self.is_required:
            self.causes = dict.fromkeys(np.flatnonzero(~unread).tolist(), _("The cell is empty."))
        textual = np.flatnonzero(unread & _is_text(cells))
        if (plain := self.read_plain(cells[textual])) is not None:
            self.values[textual] = plain
            unread &= ~self.is_filled()
        for at in np.flatnonzero(unread).tolist():
            self.attempt(at, partial(self.read, at))

    def finish(self, choice: str) -> None:
        """Leaves every filled cell in either `values` or `causes`, unless it says “not known”."""
        for at, by_choice in self.readings.items():
            self.attempt(at, partial(_chosen, choice, by_choice))
        if self._not_known:
            cause = _("%s is read as an empty cell.") % listed(
                self.cells.values[self._not_known[:5]]
            )
            self.infer("placeholders", self.rows_of(self._not_known), cause)

    def checked(self) -> Coded:
        """Held to the validators of the model field."""
        rules = _validated_by(self.field)
        if rules and rules.validators and len(filled := np.flatnonzero(self.is_filled())):
            try:
                for value in self.extremes(self.values[filled], rules):
                    _validated(rules, value)
            except CellError:
                for at in filled.tolist():
                    self.attempt(at, partial(_validated, rules, self.values[at]))
        return Coded(self.values, self.cells.codes)

    def read_plain(self, cells: Array) -> Array | None:
        """Reads in bulk the texts that need no thought, which in a large file are nearly all."""
        return cells if texts.are_plain(cells) else None

    def read(self, at: int) -> Any:
        """The value, or a dictionary of what it would be under each convention."""
        return texts.read_text(self.cells.values[at])

    def extremes(self, values: Array, rules: Any) -> Any:
        """The values to validate: the longest text alone, if only length is limited."""
        is_length = all(isinstance(rule, MaxLengthValidator) for rule in rules.validators)
        return [max(values, key=len)] if is_length and _is_text(values).all() else values

    def attempt(self, at: int, read: Callable[[], Any]) -> None:
        cell = self.cells.values[at]
        try:
            if isinstance(value := read(), dict):
                self.readings[at] = value
            else:
                self.put(at, value)
        except CellError as error:
            self.values[at] = self.empty
            if self.says_not_known(cell):
                self._not_known.append(at)
            else:
                self.causes[at] = error.about(cell)

    def put(self, at: int, value: Any) -> None:
        self.values[at] = value

    def is_filled(self) -> Array:
        return np.asarray(pd.notna(self.values))

    def says_not_known(self, cell: Any) -> bool:
        may_be_empty = not self.is_required and self.profile.infers("placeholders")
        return may_be_empty and self.stands_for_nothing(cell)

    def stands_for_nothing(self, cell: Any) -> bool:
        return words.means_not_known(cell)

    def infer(self, key: str, rows: Array, cause: str) -> None:
        self.inferences.append(Inference(key, self.name, rows, cause))

    def rows_of(self, distinct: Any) -> Array:
        chosen = np.zeros(len(self.values), bool)
        chosen[distinct] = True
        rows: Array = chosen[self.cells.codes]
        return rows

    def bad_rows(self) -> Iterator[tuple[int, str]]:
        for row in np.flatnonzero(self.rows_of(list(self.causes))).tolist() if self.causes else ():
            yield row, self.causes[self.cells.codes[row]]

    def locate(self, cell: Any) -> Place:
        row = self.cells.where(lambda other: other == cell).argmax()
        return self.table.at(self.table.numbers[row], self.name)


class NameColumn(Column):
    def read_plain(self, cells: Array) -> Array | None:
        if self.field.many_to_many:
            return None
        return np.where(texts.plain_names(cells), cells, np.array(None))

    def read(self, at: int) -> Any:
        cell = self.cells.values[at]
        if isinstance(cell, tuple):  # from a rule
            return tuple(map(texts.read_name, cell))
        if self.says_not_known(cell):
            raise CellError("")
        if self.field.many_to_many:
            return texts.read_names(cell)
        return texts.read_vehicle(cell) if self.name == "vehicle" else texts.read_name(cell)

    def stands_for_nothing(self, cell: Any) -> bool:
        return words.is_dash(cell) if self.name == "equipment" else words.means_not_known(cell)


class KeywordColumn(Column):
    def read_plain(self, cells: Array) -> None:
        return None

    def read(self, at: int) -> Any:
        cell, choices = self.cells.values[at], dict(self.field.flatchoices)
        if self.name == "kind":
            meant = cell if cell in ROW_KINDS else words.kind_meant(cell)
            known = {word_key(cell): meant} if meant else {}
            return texts.read_keyword(cell, known, ", ".join(ROW_KINDS[:-1]))
        if not choices:
            return texts.read_keyword(cell, words.YES_OR_NO, "yes, no")
        own = {word_key(str(word)): key for key in choices for word in (choices[key], key)}
        return texts.read_keyword(cell, words.KEYWORDS.get(self.name, {}) | own, ", ".join(choices))


class UnitColumn(KeywordColumn):
    def read(self, at: int) -> Any:
        units = words.METER_UNITS | {"k": words.KM, "m": words.MILES}
        return texts.read_keyword(self.cells.values[at], units, "km, mi, hours")


class FormerNumbersColumn(KeywordColumn):
    def read(self, at: int) -> Any:
        return texts.read_former_numbers(self.cells.values[at])


class ClockColumn(KeywordColumn):
    def start(self) -> None:
        self._reader = dates.ClockReader(self.cells.values)
        super().start()

    def read(self, at: int) -> Any:
        return self._reader(self.cells.values[at])


class MomentColumn(Column):
    """Its values are stamps. Those of a field for days alone become dates once checked."""

    convention = DATE_ORDER
    empty = stamps.NEVER

    def read_plain(self, cells: Array) -> Array:
        return dates.plain_moments(cells)

    def read(self, at: int) -> Any:
        return dates.read_moment(self.cells.values[at], self.table.counts_from_1904)

    def stands_for_nothing(self, cell: Any) -> bool:
        is_open = self.name == "returned_at" and words.means_still_open(cell)
        return is_open or dates.is_no_date(cell) or words.means_not_known(cell)

    def put(self, at: int, value: Any) -> None:
        if isinstance(value, datetime) and not isinstance(self.field, models.DateTimeField):
            value = value.date()
        # An old tram's 13.01.65 is no delivery in 2065.
        is_far = self.name == "in_service" and value.year > timezone.now().year + _YEARS_AHEAD
        if is_far and str(value.year) not in cell_text(self.cells.values[at]):
            value = value.replace(year=value.year - 100)
        self.values[at] = stamps.of(value)

    def is_filled(self) -> Array:
        return np.asarray(self.values != stamps.NEVER)

    def checked(self) -> Coded:
        if isinstance(self.field, models.DateTimeField):
            self._restore_midnights()
            return Coded(self.values, self.cells.codes)
        days = Column(self.table, self.name, self.cells, self.field)
        days.causes = self.causes
        for at in np.flatnonzero(self.is_filled()):
            days.values[at] = stamps.as_datetime(self.values[at]).date()
        return days.checked()

    def _restore_midnights(self) -> None:
        """A workbook gives midnight as a date, even among times, and so does a serial number."""
        timed, cells = stamps.is_timed(self.values), self.cells.values

        def is_typed(at: Any) -> bool:
            return isinstance(cells[at], date) or dates.is_serial(cells[at])

        days = [at for at in np.flatnonzero(self.is_filled() & ~timed) if is_typed(at)]
        if days and any(map(is_typed, np.flatnonzero(timed))):
            self.values[days] = stamps.pack(stamps.ticks(self.values[days]), True)


class NumberColumn(Column):
    """Its values end in the unit of the model field, whichever the file counts in."""

    convention = DECIMAL_MARK
    empty = np.nan

    def start(self) -> None:
        self.units = np.full(len(self.values), "", object)  # those that the cells themselves name
        self.in_hours = np.zeros(len(self.cells), bool)  # the rows whose meter counts engine hours
        self.bare = self.in_hours  # the rows that name no unit
        self._own_unit = _DURATIONS.get(self.name.rpartition("_")[2], "")
        self._sizes, self._names = _MINUTES_PER, words.DURATION_UNITS
        self._usual_unit = self._own_unit
        if is_distance(self.name):
            self._sizes, self._names, self._own_unit = _KM_PER, words.METER_UNITS, words.KM
            self._usual_unit = words.MILES if self.profile.distance_unit == "miles" else words.KM
        stated = words.unit_in(self.label, self._names) if self._own_unit else ""
        if is_distance(self.name) and not stated and any(map(words.says_miles, self.table.titles)):
            stated = words.MILES
        # Our own “odometer_km” does not overrule a profile that says miles.
        if stated not in ("", self._own_unit) and self.profile.infers("units"):
            self._usual_unit = stated
        super().start()

    def read_plain(self, cells: Array) -> Array:
        return numbers.plain_numbers(cells)

    def read(self, at: int) -> Any:
        cell = self.cells.values[at]
        if cell == EXACT_ZERO:
            return 0.0
        if not self.profile.infers("units"):
            quantity = numbers.read_bare(cell)
        elif is_distance(self.name):
            quantity = numbers.read_measured(cell, self._names)
        elif self._own_unit:
            quantity = numbers.read_duration(cell, self._usual_unit == "h" or "h:mm" in self.label)
        elif self.name.endswith("cost"):
            quantity = numbers.read_money(cell)
        else:
            quantity = numbers.read_bare(cell)
        self.units[at] = quantity.unit
        return quantity.number

    def convert(self, row_units: Coded | None) -> None:
        """A cell's own unit comes first, then its row's, then the column's."""
        if not self._own_unit:
            if len(currencies := sorted(set(self.units) - {""})) > 1 and self.name.endswith("cost"):
                cause = _("The amounts are in %s, and are not converted.") % listed(currencies)
                self.infer("units", self.rows_of(self.is_filled()), cause)
            return
        if row_units is not None and self.profile.infers("units"):
            self._take_units_from(row_units)
        bare = self.is_filled() & (self.units == "")
        self.bare = self.rows_of(bare)
        named = set(self.units[self.is_filled()]) - {"", words.ENGINE_HOURS}
        if bare.any() and is_distance(self.name) and named - {self._usual_unit}:
            cause = _("Other cells name a unit. This one has none, and is read as %s.")
            self.infer("units", self.rows_of(bare), cause % self._usual_unit)
        is_told = self.profile.distance_unit == "miles"
        self.units[bare] = self._usual_unit
        for unit in sorted(set(self.units[self.is_filled()]) - {self._own_unit}):
            here = self.is_filled() & (self.units == unit)
            if unit in self._sizes:
                self.values[here] *= self._sizes[unit] / self._sizes[self._own_unit]
                if not (is_told and unit == words.MILES):
                    names = {
                        "unit": _("miles") if unit == words.MILES else unit,
                        "own": self._own_unit,
                    }
                    cause = _("It is converted from %(unit)s to %(own)s.") % names
                    self.infer("units", self.rows_of(here), cause)
            else:
                self.values[here], self.in_hours = np.nan, self.rows_of(here)

    def _take_units_from(self, row_units: Coded) -> None:
        """One cell may stand for miles in one row, and for km in the next."""
        width = len(row_units.values)
        codes, pairs = pd.factorize(self.cells.codes.astype(np.int64) * width + row_units.codes)
        cell, unit = np.divmod(pairs, width)
        given = objects([name or "" for name in row_units.values])[unit]
        self.units = np.where(self.units[cell] == "", given, self.units[cell])
        self.causes = {at: self.causes[old] for at, old in enumerate(cell) if old in self.causes}
        self.cells, self.values = Coded(self.cells.values[cell], codes), self.values[cell]

    def extremes(self, values: Array, rules: Any) -> Any:
        return values if isinstance(rules, models.IntegerField) else [values.min(), values.max()]


def _is_text(cells: Array) -> Array:
    if pd.api.types.infer_dtype(cells, skipna=False) == "string":
        return np.ones(len(cells), bool)
    return np.fromiter((isinstance(cell, str) for cell in cells), bool, len(cells))


def _chosen(choice: str, by_choice: dict[str, Any]) -> Any:
    with suppress(KeyError):
        return by_choice[choice]
    raise CellError(_("%(cell)s does not fit the choice of %(choice)s."), choice=quoted(choice))


def _validated(rules: Any, value: Any) -> Any:
    try:
        for part in value if isinstance(value, tuple) else [value]:
            rules.run_validators(float(part) if isinstance(part, float) else part)
    except ValidationError as error:
        raise CellError(_("%(cell)s is not allowed. %(rule)s"), rule=error.messages[0]) from None
    if isinstance(rules, models.IntegerField) and not value.is_integer():
        raise CellError(_("%(cell)s is not a whole number."))
    return value


def _validated_by(field: Any) -> Any:
    """A related record is given by name, so the rules of its name apply."""
    related = field and field.related_model
    if isinstance(related, type) and issubclass(related, NamedRecord):
        return related._meta.get_field(related.name_field)
    return field
