"""Which table a row of headers stands for."""

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import Cell, cell_text, word_key
from fleet.importing.definitions import DEFINITIONS
from fleet.importing.errors import either, listed, quoted
from fleet.importing.profile import Profile
from fleet.importing.reading.layout import Layout, match_columns

# Beside a bare “date”, only these show what happened on it.
_TELLING = {"kind", "returned_at", "found_at", "effect", "new_odometer", "old_odometer_km"}
_SYNONYM_KEYS = {key for keys in synonyms.HEADERS.values() for key in keys}.union(
    synonyms.ANY_DATE, synonyms.ANY_TYPE
)


COLUMNS_HINT = "A profile file chooses the table with `table`, and the columns under [columns]."


class HeaderError(ValueError):
    """Why a row of headers stands for no table."""


def known_header_keys(profile: Profile) -> set[str]:
    return exact_header_keys(profile) | _SYNONYM_KEYS


def exact_header_keys(profile: Profile) -> set[str]:
    own = [column for definition in DEFINITIONS for column in definition.columns]
    mapped = [header for headers in profile.columns.values() for header in headers]
    return set(map(word_key, own + mapped))


def recognise(row: list[Cell], profile: Profile) -> Layout:
    headers = [cell_text(cell) for cell in row]
    try:
        return _choose(headers, profile)
    except HeaderError as error:
        # A file wholly in our own layout may come along with those that the profile is for.
        try:
            plain = _choose(
                headers, Profile(date_order=profile.date_order, decimal_mark=profile.decimal_mark)
            )
        except HeaderError:
            raise error from None
        if plain.unknown_headers or plain.by_synonym or plain.definition in profile.definitions:
            raise
        return plain


def _choose(headers: list[str], profile: Profile) -> Layout:
    layouts = [match_columns(definition, headers, profile) for definition in profile.definitions]
    complete = [layout for layout in layouts if not layout.missing]
    logs = [layout for layout in complete if layout.definition.moment]
    fitting = (
        [layout for layout in logs if layout.definition.moment not in layout.by_synonym]
        or [layout for layout in logs if not layout.has_bare_date]
        or [layout for layout in logs if len(layouts) == 1 or layout.columns & _TELLING]
    )
    if not logs:
        fitting = [it for it in complete if profile.table or _is_plain_list(it, layouts)]
    found = _("Its headers are %s.") % listed(filter(None, headers[:30]))
    if len(fitting) == 1:
        if fitting[0].doubt:
            raise HeaderError(f"{fitting[0].doubt} {_('Rename one, or choose the columns.')}")
        return _with_distinct_headers(fitting[0])
    if len(open_ := fitting or logs) > 1:
        names = either(layout.definition.name for layout in open_)
        cause = _("The table could be %s. Choose which it is.") % names
        raise HeaderError(f"{cause} {found}")
    if logs:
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


def _nearness(layout: Layout) -> tuple[int, int]:
    return len(layout.positions), len(layout.positions.keys() & layout.definition.required)


def _with_distinct_headers(layout: Layout) -> Layout:
    keys = [word_key(header) for header in layout.headers]
    for at in layout.positions.values():
        if (count := keys.count(keys[at])) > 1:
            cause = _("There are %(count)d columns named %(header)s.")
            raise HeaderError(cause % {"count": count, "header": quoted(layout.headers[at])})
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
    hinted = {*synonyms.SOME_DATE, *synonyms.HINTS["vehicle"]}
    if layout.by_synonym and not hinted.isdisjoint(map(word_key, layout.unknown_headers)):
        return False
    return not foreign and (len(layout.positions) > 1 or not layout.unknown_headers)
