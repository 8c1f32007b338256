"""Writes out what a table leaves unsaid, so that each row is one whole record.

That is cells that repeat the one above, a vehicle that only the sheet's name gives, a date in three
columns, and a column of readings for each month.
"""

import json
import re
from calendar import monthrange
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import Array, Cell, Coded, Measure, cell_text, word_key
from fleet.importing.checking.orders import not_done
from fleet.importing.checking.words import (
    KM,
    METER_UNITS,
    MILES,
    means_not_known,
    says_thousands,
)
from fleet.importing.definitions import DATE_PARTS, UNIT_COLUMN
from fleet.importing.errors import listed, quoted
from fleet.importing.profile import WORK_ORDERS
from fleet.importing.reading.layout import Layout
from fleet.importing.reading.sheet import is_filled, starts_with_digit
from fleet.importing.reading.tables import Table, is_remark, misfits
from fleet.importing.summary import ImportSummary

_SURE_DITTO = re.compile(
    "〃[〃 ]*|[-–—]+ ?([\"„“”»«〃]|//|\\|\\||ll|''|,,) ?[-–—]+|"
    r"(ditt?o|[ií]dem|(same )?as above|то ?же( самое)?|wie oben|s\. ?o|desgl(eichen)?|lo mismo"
    r"|comme ci-dessus|siehe oben|то[тж] же|та же|el mismo|la misma|l[ea] même( chose)?"
    r"|see above|ibid(em)?|wie (zu)?vor|w\. ?o|dgl|ebd|т\. ?ж|аналогично|см\. выше|voir ci-dessus"
    r"|igual que arriba)\.?|dto\.",
    re.IGNORECASE,
)
# Adds the ditto marks that, in free text, may be meant literally.
_ANY_DITTO = re.compile(
    _SURE_DITTO.pattern
    + r"""|["„“”»«″]( ?["„“”»«″])?|''|’’|,,|//|do\.|id\.|(?-i:do|dto)|[↑^]"""
    + "|same|ebenso|gleich|igual|même|pareil",
    re.IGNORECASE,
)
_LONGEST_MARK = 60
_FREE_TEXT = ("description", "name")
# How a system keeps a spreadsheet from dropping leading zeros.
_FORMULA = re.compile(r'="([^"]*)"')
_LEAST_SHARE_LEFT_EMPTY, _FEWEST_ROWS, _MOST_SHARE_HEADED_AGAIN = 0.3, 3, 0.1
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_MOST_UNIT_SPELLINGS = 20
_STARTING_YEAR = re.compile(
    rf"({_YEAR.pattern})(?:(?<=[Ff]rom \d{{4}})| ?[-–/] ?(?:\d\d){{1,2}}(?![-./]?\d))"
)
_DRIVEN = re.compile(
    r"driven|travell?ed|per month|за месяц|gefahren|pro Monat|parcouru|par mois|recorrid|por mes",
    re.IGNORECASE,
)
_MOST_SHARE_FALLING, _LEAST_ODOMETER = 0.2, 1000


def write_out(table: Table, summary: ImportSummary) -> None:
    """Also sets aside the rows that cannot be read."""
    causes = misfits(table)
    _find_unit_column(table)
    words = _words(table)
    _undisguise(table, words, summary)
    _repeat_downwards(table, _dittos(table, words), causes, summary)
    table.set_aside(causes)
    _drop_headings(table)
    _offer_filling_down(table, summary)
    if table.layout.months:
        _unpivot(table, summary)
    if table.layout.date_parts:
        table.composed[table.layout.definition.moment or ""] = _composed_date(table)


def add_column(table: Table, name: str, header: str, cells: Coded) -> None:
    """After the headers, so that a rejected row has it too."""
    layout, at = table.layout, len(table.layout.headers)
    columns = [*map(table.column_at, range(at)), cells]
    table.sheet = replace(table.sheet, columns=columns, widths=np.full(len(cells), at + 1))
    table.layout = replace(
        layout, headers=[*layout.headers, header], positions=layout.positions | {name: at}
    )


def _put(table: Table, position: int, cells: Coded) -> None:
    columns = list(table.sheet.columns)
    columns[position] = cells
    table.sheet = replace(table.sheet, columns=columns)


def _find_unit_column(table: Table) -> None:
    """Whatever its header, and though a profile omits it: else miles or hours would pass for km."""
    layout = table.layout
    has_meter = layout.definition.moment and "odometer_km" in layout.columns
    if not has_meter or UNIT_COLUMN in layout.columns or not layout.profile.infers("units"):
        return
    for at, header in enumerate(layout.headers):
        values = table.column_at(at).values
        if header in layout.unknown_headers and len(values) <= _MOST_UNIT_SPELLINGS:
            cells = [cell for cell in values if cell != "" and not means_not_known(cell)]
            units = {METER_UNITS.get(word_key(cell)) for cell in cells}
            is_named = word_key(header) in synonyms.DETAILS[UNIT_COLUMN]
            # A state may be MI, and labour is in hours.
            if None not in units and (units & {KM, MILES}) and (is_named or cells != ["MI"]):
                table.layout = replace(
                    layout,
                    positions=layout.positions | {UNIT_COLUMN: at},
                    by_synonym=(*layout.by_synonym, UNIT_COLUMN),
                )
                return


def _words(table: Table) -> dict[int, list[str]]:
    """By position: the short texts that start with no digit, in the columns that are read."""
    values = {at: table.column_at(at).values for at in table.layout.read_positions}
    return {
        at: [
            cell
            for cell in own[~starts_with_digit(own)]
            if type(cell) is str and len(cell) < _LONGEST_MARK
        ]
        for at, own in values.items()
    }


def _undisguise(table: Table, words: dict[int, list[str]], summary: ImportSummary) -> None:
    layout, padded = table.layout, set(table.sheet.padded)
    infers = layout.profile.infers("disguised_numbers")
    free = {layout.positions.get(name) for name in _FREE_TEXT}
    for at in layout.read_positions:
        column = table.column_at(at)
        place = table.place._replace(column=layout.headers[at])
        if padded and (shown := padded.intersection(column.values)):
            # References stay unpadded, to match the events that an earlier release stored.
            if infers and at != layout.positions.get("reference"):
                cause = _("Numbers keep the leading zeros that their format shows, as in %s.")
                summary.infer("disguised_numbers", place, cause % quoted(min(shown)))
            else:
                _put(table, at, column.map(lambda cell: float(cell) if cell in padded else cell))
        elif (
            infers and at not in free and (first := next(filter(_FORMULA.fullmatch, words[at]), ""))
        ):
            cause = _("Cells such as %(cell)s are read as %(text)s.")
            cause %= {"cell": quoted(first), "text": quoted(str(_without_formula(first)))}
            summary.infer("disguised_numbers", place, cause)
            _put(table, at, column.map(_without_formula))


def _without_formula(cell: Cell) -> Cell:
    found = _FORMULA.fullmatch(cell) if isinstance(cell, str) else None
    return found[1].strip() if found else cell


def _dittos(table: Table, words: dict[int, list[str]]) -> dict[int, Array]:
    """For each column that has some, by its position: which rows do."""
    layout = table.layout
    if not layout.profile.infers("ditto"):
        return {}
    free = {layout.positions.get(name) for name in _FREE_TEXT}
    # In a list, no two rows are of the same vehicle or code.
    key = None if layout.definition.moment else layout.positions.get(layout.definition.required[0])
    found: dict[int, Array] = {}
    for at in sorted({*layout.read_positions} - {key}, key=free.__contains__):
        form = _SURE_DITTO if at in free and not found else _ANY_DITTO
        if marks := set(filter(form.fullmatch, words[at])):
            rows = table.column_at(at).where(marks.__contains__)
            rows[0] &= at not in free
            found |= {at: rows} if rows.any() else {}
    return found


def _repeat_downwards(
    table: Table, repeating: dict[int, Array], causes: dict[int, str], summary: ImportSummary
) -> None:
    """Adds to `causes` the rows that repeat a cell which is not there to be read."""
    layout, size = table.layout, len(table.sheet)
    for at, rows in repeating.items():
        place = table.at(table.numbers[rows.argmax()])._replace(column=layout.headers[at])
        cause = _("Marks such as %s are read as the cell above.")
        summary.infer("ditto", place, cause % quoted(table.column_at(at)[int(rows.argmax())]))
    filled_down = _filled_down(layout)
    is_unreadable = np.zeros(size, bool)
    is_unreadable[list(causes)] = True
    for at in sorted({*repeating, *filled_down}):
        column = table.column_at(at)
        marked = repeating.get(at, np.zeros(size, bool))
        rows = marked | ~is_filled(column) if at in filled_down else marked
        source = np.maximum.accumulate(np.where(rows, 0, np.arange(size)))
        header = quoted(layout.headers[at])
        for index in np.flatnonzero(rows & (is_unreadable | marked)[source]).tolist():
            cause = _(
                "Its cell under %s repeats the one above, which is missing or cannot be read."
            )
            causes.setdefault(index, cause % header)
        _put(table, at, column.take(source))


def _filled_down(layout: Layout) -> set[int]:
    names = layout.profile.fill_down
    found = {layout.positions.get(name, layout.position(name)) for name in names}
    if layout.definition.moment in names:
        found.update(layout.date_parts.values())
    return {at for at in found if at is not None}


def _drop_headings(table: Table) -> None:
    """A row with nothing but a vehicle has done its work once that is filled down."""
    layout, filled_down = table.layout, _filled_down(table.layout)
    needed = {layout.positions.get(name) for name in layout.definition.required} - {None}
    if filled_down and not filled_down >= {*needed, *layout.date_parts.values()}:
        others = [column for at, column in enumerate(table.sheet.columns) if at not in filled_down]
        table.sheet = table.sheet.take(np.any(list(map(is_filled, others)), axis=0))


def _offer_filling_down(table: Table, summary: ImportSummary) -> None:
    layout, profile = table.layout, table.layout.profile
    # The rows with an empty cell may be the very ones that a filter leaves out.
    if not (moment := layout.definition.moment) or profile.keep or "vehicle" in profile.drop:
        return
    columns = {name: table.column(name) for name in ("vehicle", moment) if name in layout.positions}
    if not (names := [name for name, column in columns.items() if _is_written_once(column)]):
        return
    if names == [moment] and not_done(table).any():
        return
    offer = [*profile.fill_down, *names]
    hint = f"A profile file fills empty cells downwards with fill_down = {json.dumps(offer)}."
    empty = ~is_filled(columns[names[0]])
    is_habit = looks_filled_down(columns[names[0]], len(table.broken))
    if names[0] == moment:
        is_habit &= bool(empty.sum() >= _FEWEST_ROWS)
    elif moment in columns and empty.sum() < _FEWEST_ROWS:
        is_habit &= bool(is_filled(columns[moment])[empty].any())
    if not is_habit or profile.drop or profile.table == WORK_ORDERS:
        summary.hints.add(hint)
        return
    cause = _(
        "The cell is empty. If such cells stand for the one above, choose to fill %s downwards. "
        "If not, fill them in or choose to leave those rows out."
    ) % listed(map(layout.header, names))
    raise table.at(table.numbers[empty.argmax()], names[0]).refusal(cause, hint, fill_down=offer)


def _is_written_once(column: Coded) -> bool:
    """Whether each value could stand only in the first row of its run."""
    rows = is_filled(column)
    if rows.all() or not rows[0]:
        return False
    written = column.codes[rows]
    # A run may be headed again, as at the top of a page.
    return bool((written[1:] == written[:-1]).sum() <= _MOST_SHARE_HEADED_AGAIN * len(written))


def looks_filled_down(column: Coded, other_rows: int = 0) -> bool:
    """Whether its empty cells are a way of writing the table, and no slips."""
    if len(column) < _FEWEST_ROWS or not _is_written_once(column):
        return False
    empty = (~is_filled(column)).sum()
    # In a log that is grouped by vehicle, none is named twice.
    is_grouped = empty >= _FEWEST_ROWS and len(column.values) - 1 == len(column) - empty
    return bool(is_grouped or empty >= _LEAST_SHARE_LEFT_EMPTY * (len(column) + other_rows))


def _composed_date(table: Table) -> Coded:
    """An impossible date is written all the same, to be refused as any other is."""
    layout, size = table.layout, len(table.sheet)
    parts = [
        table.column_at(layout.date_parts[name])
        if name in layout.date_parts
        else Coded.repeating(layout.profile.constants.get(name, "1"), size)
        for name in DATE_PARTS
    ]
    codes = np.zeros(size, np.intp)
    for part in parts:
        codes = pd.factorize(codes * len(part.values) + part.codes)[0]
    examples = np.unique(codes, return_index=True)[1]
    dates = Coded.of([_date_text(*(cell_text(part[row]) for part in parts)) for row in examples])
    return Coded(dates.values, dates.codes[codes])


def _date_text(day: str, month: str, year: str) -> str:
    if not (day or month or year):
        return ""
    day, month, year = (
        re.sub(r"(?<=\d)(\.0?|,0|st|nd|rd|th|er| ?г\.?)$|(?<=^\d)[, ]", "", t)
        for t in (day, month, year)
    )
    number = synonyms.month_number(month)
    if number and re.fullmatch(r"\d\d?", day) and re.fullmatch(r"\d\d|\d{4}", year):
        return f"{synonyms.full_year(year):04}-{number:02}-{int(day):02}"
    return " | ".join(text or "?" for text in (day, month, year))


def _unpivot(table: Table, summary: ImportSummary) -> None:
    """One row for each reading, under the headers of an ordinary table of readings."""
    layout, sheet = table.layout, table.sheet
    readings = Coded.joined([table.column_at(at) for at in layout.months])
    if layout.profile.infers("placeholders") and (unknown := readings.where(means_not_known)).any():
        cause = _("%s is read as an empty cell.") % quoted(readings[int(unknown.argmax())])
        summary.infer("placeholders", table.place, cause)
        readings = readings.replaced(unknown, Coded.repeating("", len(readings)))
    if (at := layout.year_of_months) is None:
        years = Coded.repeating("", len(sheet))
    else:
        years = table.column_at(at).map(cell_text)
    days = [_reading_days(table, year) for year in years.values]
    unit = _monthly_unit(table)
    rows, months = np.nonzero(is_filled(readings).reshape(len(layout.months), len(sheet)).T)
    if len(rows):
        _require_odometers(table, readings, days[0], bool(unit))
    read_at = Coded.of([day for own in days for day in own])
    others = [at for at in range(len(layout.headers)) if at not in layout.months]
    for at, row in enumerate(table.broken):
        cells = [row.cells[place] if place < len(row.cells) else "" for place in others]
        table.broken[at] = row._replace(cells=cells)
    table.sheet = replace(sheet, columns=list(map(sheet.column, others))).take(rows)
    table.layout = replace(
        layout,
        headers=[layout.headers[at] for at in others],
        positions={name: others.index(at) for name, at in layout.positions.items()},
        months=(),
    )
    add_column(
        table, "read_at", "read_at", read_at.take(years.codes[rows] * len(layout.months) + months)
    )
    add_column(table, "odometer_km", "odometer_km", readings.take(months * len(sheet) + rows))
    if (
        unit not in ("", KM)
        and UNIT_COLUMN not in layout.columns
        and layout.profile.infers("units")
    ):
        add_column(table, UNIT_COLUMN, UNIT_COLUMN, Coded.repeating(unit, len(rows)))
        summary.infer("units", table.place, _("Its name, title or headers say %s.") % unit)
    if any(synonyms.month_named(layout.headers[at]) for at in layout.months):
        causes = {
            "end": _("A reading under a month's name is taken to be from the month's last day."),
            "start": _("A reading under a month's name is taken to be from the month's first day."),
        }
        summary.warn("months", table.place, causes[layout.profile.month_readings])
        summary.hints.add('A profile file says month_readings = "start" or "end".')


def _reading_days(table: Table, own_year: str) -> list[str]:
    """For each column of readings, in the rows that give this year, or none."""
    layout = table.layout
    headers = [layout.headers[at] for at in layout.months]
    months = list(map(synonyms.month_named, headers))
    if not all(months):
        # Where some headers are whole dates, the first of a month is one too.
        months = [
            None if "-01" in h[7:] else month for h, month in zip(headers, months, strict=True)
        ]
    days, before = [], (0, 0)
    for header, named in zip(headers, months, strict=True):
        if not named:
            days.append(header.removesuffix(" 00:00:00"))
            continue
        year, month = named
        if not year and before[0]:
            year = before[0] + (month <= before[1])
        year = year or _first_year(table, own_year, header, [one[1] for one in months if one])
        day = monthrange(year, month)[1] if layout.profile.month_readings == "end" else 1
        days.append(f"{year}-{month:02}-{day:02}")
        before = year, month
    return days


def _first_year(table: Table, own_year: str, header: str, months: list[int]) -> int:
    """Months that run past December need a year such as 2023/24."""
    texts = [own_year]
    if table.layout.year_of_months is None:
        texts = [text for text in (table.place.sheet, *table.titles) if not is_remark(text)]
    form = _YEAR if months == sorted(set(months)) else _STARTING_YEAR
    if len(years := {int(year) for text in texts for year in form.findall(text)}) != 1:
        cause = _("Nothing says which year %s is in. Write each month as in “Jan 2024”.")
        raise table.place.refusal(cause % quoted(header))
    return years.pop()


def _monthly_unit(table: Table) -> str:
    layout = table.layout
    texts = [table.place.sheet, *table.titles, *(layout.headers[at] for at in layout.months)]
    words = (word for text in texts for word in re.findall(r"[^\W\d_]{2,}", text))
    units = {synonyms.unit_named(word) for word in words} & {"km", "mi", "h"}
    if len(units) > 1 or "h" in units:
        cause = _("Its name, title or headers leave it open whether it holds km, miles or hours.")
        raise table.place.refusal(f"{cause} {_('Give each reading a row, with its unit.')}")
    unit = units.pop() if units else ""
    return f"1000 {unit}" if unit and any(map(says_thousands, texts)) else unit


def _require_odometers(table: Table, readings: Coded, days: list[str], names_unit: bool) -> None:
    """Distances driven in each month, and counts of failures, are laid out in the same way."""
    grid = np.array(list(map(_rough_number, readings.values)), float)[readings.codes]
    grid = grid.reshape(len(days), len(table.sheet))
    steps = pd.DataFrame(grid).ffill().diff().to_numpy()[~np.isnan(grid)]
    rising, falling = (steps > 0).sum(), (steps < 0).sum()
    if days[0] > days[-1] and days[0][:4].isdigit():
        rising, falling = falling, rising
    is_told = names_unit or table.layout.profile.table
    is_small = not (is_told or (grid >= _LEAST_ODOMETER).any())
    is_driven = not table.layout.profile.table and any(map(_DRIVEN.search, table.titles))
    if is_small or is_driven or falling > _MOST_SHARE_FALLING * (rising + falling):
        raise table.place.refusal(
            _(
                "It has a column for each month, but its numbers do not rise as an odometer's do. "
                "If they are readings, give each a row with the vehicle, read_at and odometer_km."
            )
        )


def _rough_number(cell: Any) -> float:
    """Whatever its decimal mark. A 0 stands for a reading that is not known."""
    if isinstance(cell, float | Measure):
        return (cell.value if isinstance(cell, Measure) else cell) or np.nan
    digits = re.sub(r"[.,]\d\d?\D*$|\D", "", str(cell))[:20]
    return float(digits or 0) or np.nan
