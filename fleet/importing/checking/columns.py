"""Reads one column, each distinct cell once, as its model field says."""

from collections.abc import Callable, Collection
from datetime import date, datetime, time
from functools import partial
from itertools import filterfalse
from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import Cell, CellError, word_key
from fleet.importing.checking import plain, texts
from fleet.importing.checking.conventions import DATE_ORDER, DECIMAL_MARK, Convention
from fleet.importing.checking.dates import is_serial, read_clock, read_moment
from fleet.importing.checking.numbers import read_number
from fleet.importing.checking.patterns import mapped_kind
from fleet.importing.checking.validation import extremes_pass, validated, validated_by
from fleet.importing.definitions import CLOCK_COLUMN, is_distance
from fleet.importing.errors import Place, quoted
from fleet.importing.profile import KM_PER_UNIT
from fleet.importing.reading.tables import Table

Reader = Callable[[Cell], Any]
BulkReader = Callable[[Collection[str]], dict[Cell, Any]]


class Column:
    """Read in two steps, since other columns may settle its date order or decimal mark."""

    def __init__(self, table: Table, name: str) -> None:
        self.table, self.name, self.profile = table, name, table.layout.profile
        self.cells = table.cells(name)
        self.field = None if name == CLOCK_COLUMN else table.layout.definition.model_field(name)
        self.causes: dict[Cell, str] = {}
        self.values: dict[Cell, Any] = {}
        self.readings: dict[Cell, dict[str, Any]] = {}
        read, read_in_bulk, self.convention = self._reader()
        distinct: dict[Any, None] = dict.fromkeys(self.cells)
        if read_in_bulk:
            self.values = read_in_bulk([cell for cell in distinct if cell and type(cell) is str])
        is_read = read_in_bulk and len(self.values) == len(distinct) - ("" in distinct)
        for cell in () if is_read else filterfalse(self.values.__contains__, distinct):
            meant = mapped_kind(cell, self.profile) if name == "kind" else cell
            if meant != "":
                self._attempt(cell, read, meant)
                if isinstance(by_choice := self.values.get(cell), dict):
                    self.readings[cell] = by_choice
        if name in table.layout.definition.required:
            self.causes[""] = _("The cell is empty.")

    def finish(self, choice: str) -> None:
        """Leaves every filled cell in either `values` or `causes`."""
        for cell, by_choice in self.readings.items():
            self._attempt(cell, partial(_chosen, choice), by_choice)
        if isinstance(self.field, models.DateTimeField):
            self._restore_midnights()
        elif isinstance(self.field, models.DateField):
            self._convert(lambda day: day.date() if isinstance(day, datetime) else day)
        elif is_distance(self.name):
            in_miles = self.table.layout.header_says_miles(self.name)
            if (factor := KM_PER_UNIT["miles" if in_miles else self.profile.distance_unit]) != 1:
                self._convert(factor.__mul__)
        rules = validated_by(self.field)
        if rules and rules.validators and not extremes_pass(rules, self.values.values()):
            for cell, value in list(self.values.items()):
                self._attempt(cell, partial(validated, rules), value)

    def locate(self, cell: Cell) -> Place:
        return self.table.at(self.table.numbers[self.cells.index(cell)], self.name)

    def _reader(self) -> tuple[Reader, BulkReader | None, Convention | None]:
        field = self.field
        if field is None:
            return read_clock, None, None
        if isinstance(field, models.DateField):
            read = partial(read_moment, counts_from_1904=self.table.counts_from_1904)
            return read, plain.moments, DATE_ORDER
        if isinstance(field, models.FloatField | models.IntegerField):
            return read_number, plain.numbers, DECIMAL_MARK
        if isinstance(field, models.BooleanField) or field.flatchoices:
            return self._keyword_reader(dict(field.flatchoices)), None, None
        if field.many_to_many:
            return texts.read_names, None, None
        if self.name == "vehicle":
            return lambda cell: texts.read_name(texts.vehicle_text(cell)), plain.names, None
        if field.is_relation or self.name in ("code", "reference"):
            return texts.read_name, plain.names, None
        return texts.read_text, plain.free_texts, None

    def _keyword_reader(self, choices: dict[str, Any]) -> Reader:
        if not choices:
            return partial(texts.read_keyword, meanings=synonyms.YES_OR_NO, choices="yes, no")
        own = {word_key(str(word)): key for key in choices for word in (choices[key], key)}
        meanings = {**synonyms.keyword_synonyms(self.name), **own}
        return partial(texts.read_keyword, meanings=meanings, choices=", ".join(choices))

    def _convert(self, step: Callable[[Any], Any]) -> None:
        self.values = dict(zip(self.values, map(step, self.values.values()), strict=True))

    def _attempt(self, cell: Cell, step: Reader, value: Any) -> None:
        try:
            self.values[cell] = step(value)
        except CellError as error:
            self.values.pop(cell, None)
            self.causes[cell] = error.about(cell)

    def _restore_midnights(self) -> None:
        """A workbook gives midnight as a date, even among times, and so does a serial number."""
        if not {date, datetime} <= set(map(type, self.values.values())):
            return
        typed = {c: v for c, v in self.values.items() if isinstance(c, date) or is_serial(c)}
        if any(isinstance(value, datetime) for value in typed.values()):
            for cell, value in typed.items():
                if type(value) is date:
                    self.values[cell] = datetime.combine(value, time.min)


def _chosen(choice: str, by_choice: Any) -> Any:
    if choice not in by_choice:
        raise CellError(_("%(cell)s does not fit the choice of %(choice)s."), choice=quoted(choice))
    return by_choice[choice]
