"""Finds the header of a sheet, and tells which table it stands for."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, zip_longest

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import Cell, cell_text, word_key
from fleet.importing.definitions import DEFINITIONS, EVENTS, PLACING_COLUMNS, UNIT_COLUMN
from fleet.importing.errors import either, listed, quoted
from fleet.importing.profile import Profile
from fleet.importing.reading.layout import Layout, is_detail, match_columns, names_month_or_day
from fleet.importing.reading.sheet import Sheet, filled
from fleet.models.work import AMOUNTS

COLUMNS_HINT = "A profile file chooses the table with `table`, and the columns under [columns]."
# Beside a bare “date”, only these show what happened on it.
_TELLING = {"kind", "returned_at", "found_at", "effect", "new_odometer", "old_odometer_km"}
_SYNONYM_KEYS = {key for keys in synonyms.HEADERS.values() for key in keys}.union(
    synonyms.ANY_DATE, synonyms.ANY_TYPE
)
_DETAIL_KEYS = {word_key(name) for name in AMOUNTS}.union(
    *synonyms.DETAILS.values(), *synonyms.WITH_UNIT.values()
)
_CODE_KEYS = {"code", "vehicle", *synonyms.HEADERS["code"], *synonyms.HEADERS["vehicle"]}
_DATE_KEYS = {
    key
    for moment in filter(None, (definition.moment for definition in DEFINITIONS))
    for key in (word_key(moment), *synonyms.HEADERS[moment], *synonyms.ANY_DATE)
}
_RETURN_KEYS = {"returnedat", *synonyms.HEADERS["returned_at"]}
_LONGEST_HEADER = 200


class HeaderError(ValueError):
    """Why a row of headers stands for no table."""


@dataclass(frozen=True)
class Header:
    """One row, or two that are read as one, and perhaps a row of units under it."""

    start: int  # the index of its first row in the sheet
    end: int  # and of the row after its last
    texts: list[str]  # with what a row of units says, in brackets
    # If not, the sheet may as well be notes or a summary, and a fault in it refuses no file.
    is_sure: bool = True


def known_header_keys(profile: Profile) -> set[str]:
    return _exact_header_keys(profile) | _SYNONYM_KEYS


def _exact_header_keys(profile: Profile) -> set[str]:
    own = [column for one in DEFINITIONS for column in one.columns if column not in AMOUNTS]
    mapped = [header for headers in profile.columns.values() for header in headers]
    return set(map(word_key, own + mapped))


def header_keys(row: Iterable[Cell]) -> set[str]:
    return {word_key(text) for text in map(cell_text, row) if 0 < len(text) < _LONGEST_HEADER}


def is_known(cell: Cell, keys: Collection[str]) -> bool:
    """Whether it could be one of our headers, given `known_header_keys`."""
    return any(name in keys or name in _DETAIL_KEYS for name in _names(cell))


def _names(cell: Cell) -> list[str]:
    return [*header_keys([cell]), *synonyms.without_note(cell_text(cell))]


def find_header(sheet: Sheet, profile: Profile) -> Header | None:
    """There is none if the sheet has none of the headers that we know."""
    top, known, exact = sheet.top(), known_header_keys(profile), _exact_header_keys(profile)
    keys = [header_keys(row) for row in top]
    scores = [len(known & own) for own in keys]
    is_sure = max(scores, default=0) > 1 or any(
        not exact.isdisjoint(own) or (score and synonyms.code_headers(list(own)))
        for own, score in zip(keys, scores, strict=True)
    )
    if max(scores, default=0) < 2:
        # One word such as “Date” does not make a page of notes a table, but it may with others.
        scores = [
            score and (_likely_headers(row, known) + (not exact.isdisjoint(own)))
            for row, own, score in zip(top, keys, scores, strict=True)
        ]
        if not is_sure and max(scores, default=0) < 2:
            return None
    at = scores.index(max(scores))
    return replace(header_at(sheet, at, profile), is_sure=is_sure)


def _likely_headers(row: list[Cell], known: Collection[str]) -> int:
    texts = {cell_text(cell) for cell in filled(row)}
    codes = synonyms.code_headers(list(header_keys(row)))
    months = sum(map(names_month_or_day, texts))
    return sum(is_known(text, known) for text in texts) + len(codes) + (months > 1)


def header_at(sheet: Sheet, at: int, profile: Profile) -> Header:
    """The header that this row is the whole or a part of."""
    rows = [[cell_text(cell) for cell in row] for row in sheet.top(at + 3)]
    choices = [Header(at, at + 1, rows[at])]
    for upper in (at - 1, at):
        is_pair = (
            0 <= upper < len(rows) - 1 and sheet.numbers[upper + 1] - sheet.numbers[upper] == 1
        )
        # A year alone in the first column is a title.
        is_pair = is_pair and (any(rows[upper][1:]) or not rows[upper][0].isdecimal())
        if is_pair and not any(text[:1].isdigit() for text in rows[upper + 1]):
            choices.append(Header(upper, upper + 2, _joined(rows[upper], rows[upper + 1], profile)))
    choices = [_with_units(header, rows, profile) for header in choices]
    layouts = [_recognised(header, profile) for header in choices]

    def worth(choice: int) -> tuple[bool, int]:
        layout, plain = layouts[choice], layouts[0]
        if not layout or (plain and plain.definition is not layout.definition):
            return False, 0
        # Under a list's header, a row of words is its first record.
        if choice and plain and choices[choice].start == at and not plain.definition.moment:
            return False, 0
        dated = [synonyms.month_named(layout.headers[place]) for place in layout.months]
        has_years = all(month and month[0] for month in dated)
        return True, len(layout.columns) + len(layout.date_parts) + has_years

    return choices[max(range(len(choices)), key=worth)]


def _joined(upper: list[str], lower: list[str], profile: Profile) -> list[str]:
    """A cell of the upper row also stands over the empty ones to its right."""
    known, joined, group = known_header_keys(profile), [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        if not below or below == above:
            joined.append(above)
            continue
        both = f"{group} {below}".strip()
        choices = [both, f"{below} {group}", below, above]
        if word_key(below) in (*synonyms.ANY_DATE, *synonyms.HEADERS["time"]):
            # Under “Returned”, a bare “Date” or “Time” must not pass for that of the event.
            choices[2:] = [above] if word_key(group) in _RETURN_KEYS else [above, below]
        elif word_key(below) in synonyms.DETAILS["day"]:
            choices = [below]
        elif _has_note(below):
            choices.pop()
        fitting = (text for text in choices if is_known(text, known))
        joined.append(both if names_month_or_day(both) else next(fitting, both))
    return joined


def _has_note(text: str) -> bool:
    """Such text stays in the header, so that “thousand km” is not taken for plain km."""
    return any(map(synonyms.note_subjects, [text, *text.split()]))


def _with_units(header: Header, rows: list[list[str]], profile: Profile) -> Header:
    row = rows[header.end] if header.end < len(rows) else []
    # A cell that is merged down over both rows shows in each.
    pairs = [
        (above, "" if text == above else text.strip("()[]-–— "))
        for above, text in zip_longest(header.texts, row, fillvalue="")
    ]
    under = [text for _above, text in pairs if text]
    notes = list(map(synonyms.note_subjects, under))
    if any(any(map(str.isdigit, text)) for text, on in zip(under, notes, strict=True) if not on):
        return header
    if not header_keys(under).isdisjoint(synonyms.DETAILS["month"]):
        return header  # beside “Month”, a “Day” is no unit
    # With no digit, it is no record of a log. In a list it is none if its code is empty.
    is_log = any(not _DATE_KEYS.isdisjoint(_names(above)) for above in header.texts)
    is_log |= any(word_key(column) in _DATE_KEYS for column in profile.columns)
    has_code = any(text for above, text in pairs if word_key(above) in _CODE_KEYS)
    is_blank = bool(row) and set(row) <= {"", "-", "–", "—"}
    if not (any(notes) if is_log else notes and all(notes) and not has_code) and not is_blank:
        return header
    texts = [
        f"{above} ({text})" if above and _has_note(text) else above
        for above, text in pairs[: len(header.texts)]
    ]
    return replace(header, end=header.end + 1, texts=texts)


def _recognised(header: Header, profile: Profile) -> Layout | None:
    with suppress(HeaderError):
        return recognise(header.texts, profile)
    return None


def side_by_side(sheet: Sheet, header: Header, profile: Profile) -> list[tuple[Sheet, Header]]:
    """One part for each run of headers, if every run is a whole table of the same kind."""
    texts = header.texts
    ends = [
        max(run) + 1
        for named, run in groupby(range(len(texts)), lambda at: texts[at] != "")
        if named
    ]
    spans = list(pairwise([0, *ends[:-1], len(texts)]))
    # In a text file, a row of another width may have shifted from one table into the next.
    if len(spans) == 1 or (sheet.widths[header.start :] != len(texts)).any():
        return [(sheet, header)]
    parts = []
    for start, end in spans:
        part = sheet.between(start, end)
        first, last = part.numbers.searchsorted(
            sheet.numbers[[header.start, header.end - 1]] + [0, 1]
        )
        parts.append((part, Header(first, last, texts[start:end])))
    layouts = [_recognised(own, profile) for _part, own in parts]
    alike = all(layouts) and len({layout and layout.definition for layout in layouts}) == 1
    return parts if alike else [(sheet, header)]


def recognise(headers: list[str], profile: Profile) -> Layout:
    try:
        return _choose(headers, profile)
    except HeaderError as error:
        # A file wholly in our own layout may come along with those that the profile is for.
        bare = Profile(
            date_order=profile.date_order,
            decimal_mark=profile.decimal_mark,
            turn_off=profile.turn_off,
        )
        try:
            plain = _choose(headers, bare)
        except HeaderError:
            raise error from None
        if plain.unknown_headers or plain.by_synonym or plain.definition in profile.definitions:
            raise
        return plain


def _choose(headers: list[str], profile: Profile) -> Layout:
    layouts = [match_columns(one, headers, profile) for one in profile.definitions]
    complete = [layout for layout in layouts if not layout.missing]
    logs = [layout for layout in complete if layout.definition.moment]
    lists = [
        layout
        for layout in complete
        if layout not in logs and (profile.table or _is_plain_list(layout, layouts))
    ]
    fitting = _fitting_logs(logs, is_chosen=len(layouts) == 1)
    # A list of vehicles may have a date in three columns, or a few months, among its own.
    if all(log.date_parts or log.months for log in logs):
        described = [it for it in lists if it.columns - {"vehicle", UNIT_COLUMN, *PLACING_COLUMNS}]
        fitting = described or fitting or lists
    found = _("Its headers are %s.") % listed(filter(None, headers[:30]))
    if len(fitting) == 1:
        if fitting[0].doubt:
            raise HeaderError(f"{fitting[0].doubt} {_('Rename one, or choose the columns.')}")
        return _with_distinct_headers(fitting[0])
    if len(open_ := fitting or list(filter(_is_whole, logs))) > 1:
        names = either(layout.definition.name for layout in fitting or logs)
        cause = _("The table could be %s. Choose which it is.") % names
        raise HeaderError(f"{cause} {found}")
    if open_ or logs:
        cause = _(
            "The table is not recognised: nothing says what happened on its dates. Rename that "
            "column to occurred_at, performed_at or read_at, or choose the columns."
        )
        raise HeaderError(f"{cause} {found}")
    nearest = max((layout for layout in layouts if layout.missing), key=_nearness, default=None)
    if nearest and (len(layouts) == 1 or len(nearest.positions) > 1):
        lacking = nearest.wanted(nearest.missing)
        cause = _("As a table of %(table)s, it lacks the column %(column)s.") % {
            "table": nearest.definition.name,
            "column": lacking,
        }
    else:
        cause = _("The table is not recognised.")
    raise HeaderError(f"{cause} {found} {_('Rename them, or choose the columns.')}")


def _fitting_logs(logs: list[Layout], is_chosen: bool) -> list[Layout]:
    """Those whose date says most about what happened on it."""
    fitting = (
        [log for log in logs if log.definition.moment not in log.by_synonym and not log.months]
        or [log for log in logs if not log.has_bare_date]
        or [log for log in logs if is_chosen or log.columns & _TELLING]
    )
    return list(filter(_is_whole, fitting)) or fitting


def _is_whole(layout: Layout) -> bool:
    """Events of no equipment are taken only where nothing else fits as well."""
    return layout.definition is not EVENTS or "equipment" in layout.columns


def _nearness(layout: Layout) -> tuple[int, int]:
    own = [column for column in layout.positions if not is_detail(layout.definition, column)]
    return len(own), len(layout.positions.keys() & layout.definition.required)


def _with_distinct_headers(layout: Layout) -> Layout:
    keys = [word_key(header) for header in layout.headers]
    for column, at in (layout.positions | layout.date_parts).items():
        if (count := keys.count(keys[at])) > 1:
            cause = _("There are %(count)d columns named %(header)s.")
            cause %= {"count": count, "header": quoted(layout.headers[at])}
            if not is_detail(layout.definition, column) or column in layout.profile.columns:
                raise HeaderError(cause)
            layout = layout.without(column, cause)
    return layout


def _is_plain_list(layout: Layout, layouts: list[Layout]) -> bool:
    """A log with misspelt or foreign headers must not pass for a list of vehicles or codes."""
    foreign = {
        column
        for other in layouts
        for column, at in other.positions.items()
        if column in other.definition.required
        and at not in layout.positions.values()
        and (other.definition.moment or column not in other.by_synonym)
    }
    hinted = {*synonyms.SOME_DATE, *synonyms.SOME_VEHICLE}
    if layout.by_synonym and not hinted.isdisjoint(map(word_key, layout.unknown_headers)):
        return False
    return not foreign and (len(layout.positions) > 1 or not layout.unknown_headers)
