"""A profile says how to read a file that has a layout of its own."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, time
from pathlib import Path
from typing import Any

import tomli_w
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.importing.cells import Cell
from fleet.importing.definitions import DEFINITIONS, EVENTS, Definition
from fleet.importing.errors import Place, quoted
from fleet.models.event import Effect, FoundAt, Kind
from fleet.values.localtime import zone_names
from fleet.values.units import KM_PER_MILE

KM_PER_UNIT = {"km": 1.0, "miles": KM_PER_MILE}
# A table of events in which a row with no kind is left out, and is not a failure.
WORK_ORDERS = "work_orders"
# What a row of events can be besides an event: an inspection, or a row to leave out.
INSPECTION, NOTHING = "inspection", "nothing"
ROW_KINDS = (*Kind.values, INSPECTION, NOTHING)
SETTINGS: dict[str, Collection[str]] = {
    "table": [*(definition.name for definition in DEFINITIONS), WORK_ORDERS],
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal_mark": (".", ","),
    "distance_unit": KM_PER_UNIT,
    "sheet_name": ("vehicle", "equipment", "depot", "model", "kind"),
    "month_readings": ("end", "start"),
    "reused_references": ("new", "correction"),
}
# What is made of a file without being told. A profile lists the unwanted ones in `turn_off`.
INFERENCES = {
    "units": gettext_lazy("Take units from the file's headers, cells and formats"),
    "header_zone": gettext_lazy("Read times as UTC where the header says so"),
    "ditto": gettext_lazy("Read ditto marks as the cell above"),
    "placeholders": gettext_lazy("Read marks for “not known” as empty cells"),
    "zero_odometer": gettext_lazy("Read an odometer of 0 as not known"),
    "several_names": gettext_lazy("Look for several names in one cell"),
    "disguised_numbers": gettext_lazy("Read a vehicle such as 1 001 as 1001"),
    "totals": gettext_lazy("Pass over rows of totals"),
    "hidden_rows": gettext_lazy("Read hidden rows"),
    "hidden_sheets": gettext_lazy("Pass over hidden sheets"),
}
_RULE_CHOICES = {"kind": ROW_KINDS, "found_at": FoundAt.values, "effect": Effect.values}

TextLists = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Rule:
    """Sets some of a row's values, if its cell under each header of `when` matches a pattern."""

    when: TextLists
    kind: str = ""
    equipment: tuple[str, ...] = ()  # one record for each
    found_at: str = ""
    effect: str = ""


@dataclass(frozen=True, kw_only=True)
class Profile:
    table: str = ""
    encoding: str = ""
    date_order: str = ""
    decimal_mark: str = ""
    distance_unit: str = "km"
    time_zone: str = ""  # of the file's clock, if that is not the depot's
    sheet_name: str = ""  # the column that each sheet's name stands for
    month_readings: str = "end"  # when a reading under a month's name was taken
    reused_references: str = ""
    fill_down: tuple[str, ...] = ()  # columns or headers whose empty cells repeat the one above
    turn_off: tuple[str, ...] = ()
    columns: TextLists = field(default_factory=dict)
    keep: TextLists = field(default_factory=dict)
    drop: TextLists = field(default_factory=dict)
    kind: TextLists = field(default_factory=dict)
    constants: Mapping[str, Cell] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()

    @property
    def definitions(self) -> list[Definition]:
        """The tables that it can describe."""
        table = EVENTS.name if self.table == WORK_ORDERS else self.table
        fitting = [
            definition
            for definition in ([EVENTS] if self.rules else DEFINITIONS)
            if table in ("", definition.name)
            and {*self.columns, *self.constants} <= set(definition.profile_columns)
        ]
        # A filter's name that is no column of any of them is one of the file's headers.
        filtered = {*self.keep, *self.drop} & {c for one in fitting for c in one.profile_columns}
        return [one for one in fitting if filtered <= set(one.profile_columns)] or fitting

    @property
    def ruled_headers(self) -> list[str]:
        """The file's headers that the rules look at."""
        return list(dict.fromkeys(header for rule in self.rules for header in rule.when))

    def infers(self, inference: str) -> bool:
        return inference not in self.turn_off


def load_profile(path: str | Path) -> Profile:
    """Raises `ImportRefusedError` if the file is not a valid profile."""
    place = Place(_("Profile %s") % path)
    try:
        text = Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise place.refusal(_("It cannot be read: %s.") % error.strerror) from error
    except UnicodeDecodeError as error:
        raise place.refusal(_("It is not TOML in UTF-8: %s.") % error) from error
    return parse_profile(text, place.file)


def parse_profile(text: str, name: str = "") -> Profile:
    """Raises `ImportRefusedError`, which starts with `name`, if the text is not a valid profile."""
    place = Place(name or _("Profile"))
    try:
        return _profile(tomllib.loads(text.removeprefix("\ufeff")))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise place.refusal(_("It is not TOML: %s.") % error) from error
    except ValueError as error:
        raise place.refusal(str(error)) from error


def profile_text(profile: Profile) -> str:
    """The TOML that `parse_profile` reads back, without the keys that are at their defaults."""
    defaults = vars(Profile())
    document = {key: value for key, value in vars(profile).items() if value != defaults[key]}
    if profile.columns:
        document["columns"] = {name: _one_or_list(texts) for name, texts in profile.columns.items()}
    document.pop("rules", None)
    return "\n".join(filter(None, [tomli_w.dumps(document), *map(_rule_text, profile.rules)]))


def _rule_text(rule: Rule) -> str:
    """By hand, since the library would give each rule's `when` a section of its own."""

    def line(key: str, value: object) -> str:
        texts = value if isinstance(value, tuple) else [value]
        name, _equals, _empty = tomli_w.dumps({key: ""}).rpartition(" = ")
        written = ", ".join(tomli_w.dumps({"k": t}).removeprefix("k = ").rstrip() for t in texts)
        return f"{name} = [{written}]" if isinstance(value, tuple) else f"{name} = {written}"

    tests = ", ".join(line(header, tuple(patterns)) for header, patterns in rule.when.items())
    values = vars(rule) | {"when": "", "equipment": _one_or_list(rule.equipment)}
    lines = [line(key, value) for key, value in values.items() if value]
    return "\n".join(["[[rules]]", f"when = {{ {tests} }}", *lines, ""])


def _one_or_list(texts: tuple[str, ...]) -> str | tuple[str, ...]:
    return texts[0] if len(texts) == 1 else texts


def _profile(document: dict[str, Any]) -> Profile:
    for key in document:
        _require_known(_("key"), key, [known.name for known in fields(Profile)])
    values: dict[str, Any] = {
        key: str(document[key]).lower() for key in SETTINGS if key in document
    }
    for key, value in values.items():
        _require_known(key, value, SETTINGS[key])
    readers = {
        "encoding": _encoding,
        "time_zone": _time_zone,
        "fill_down": lambda value: _texts("fill_down", value),
        "turn_off": _inferences,
        "rules": _rules,
    }
    values |= {key: read(document[key]) for key, read in readers.items() if key in document}
    if not (tables := Profile(**values).definitions):
        raise ValueError(_("[[rules]] work only in a table of events or work_orders."))
    values |= {key: _section(key, document[key], tables) for key in document if key not in values}
    profile = Profile(**values)
    if not profile.definitions:
        raise ValueError(_("Its fields belong to different tables. Set `table`."))
    return profile


def _section(key: str, entries: object, tables: list[Definition]) -> dict[str, Any]:
    if not isinstance(entries, dict):
        raise ValueError(
            _("`%(key)s` must be a section, which starts with the line [%(key)s].") % {"key": key}
        )
    columns = dict.fromkeys(column for table in tables for column in table.profile_columns)
    for name in entries:
        if key == "kind":
            _require_known("kind", name, ROW_KINDS)
        elif key not in ("keep", "drop"):
            _require_known(_("[%s] field") % key, name, columns)
    read = _constant if key == "constants" else _texts
    return {name: read(f"[{key}] {name}", value) for name, value in entries.items()}


def _rules(entries: object) -> tuple[Rule, ...]:
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise ValueError(_("Each rule must start with the line [[rules]]."))
    rules = []
    for number, entry in enumerate(entries, 1):
        try:
            rules.append(_rule(entry))
        except ValueError as error:
            raise ValueError(f"{_('Rule %d') % number}: {error}") from None
    return tuple(rules)


def _rule(entry: dict[str, Any]) -> Rule:
    for key in entry:
        _require_known(_("key"), key, [known.name for known in fields(Rule)])
    if not isinstance(when := entry.get("when"), dict):
        raise ValueError(_('It needs a line such as when = { Complaint = ["*brake*"] }.'))
    values: dict[str, Any] = {key: str(entry[key]).lower() for key in _RULE_CHOICES if key in entry}
    for key, value in values.items():
        _require_known(key, value, _RULE_CHOICES[key])
    if "equipment" in entry:
        values["equipment"] = _texts("equipment", entry["equipment"])
        if not all(values["equipment"]):
            raise ValueError(_("The name of its equipment is empty."))
    if not values:
        raise ValueError(_("It sets nothing. Give it a kind, equipment, found_at or effect."))
    return Rule({header: _texts(header, patterns) for header, patterns in when.items()}, **values)


def _inferences(value: object) -> tuple[str, ...]:
    names = () if value == [] else _texts("turn_off", value)
    for name in names:
        _require_known(_("inference"), name, INFERENCES)
    return names


def _time_zone(value: object) -> str:
    if (name := str(value)) not in zone_names():
        raise ValueError(_("There is no time zone %s. Use one such as UTC.") % quoted(name))
    return name


def _require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        choices = ", ".join(f"`{choice}`" for choice in known)
        cause = _("There is no %(what)s %(name)s. Use one of %(choices)s.")
        raise ValueError(cause % {"what": what, "name": quoted(name), "choices": choices})


def _encoding(value: object) -> str:
    try:
        "a".encode(name := str(value))
    except (LookupError, ValueError):
        raise ValueError(
            _("There is no encoding %s. Use one such as cp1252.") % quoted(name)
        ) from None
    return name


def _texts(where: str, value: object) -> tuple[str, ...]:
    texts = value if isinstance(value, list) else [value]
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ValueError(_("%s must be text in quotes, or a list of such texts.") % where)
    return tuple(str(text).strip() for text in texts)


def _constant(where: str, value: object) -> Cell:
    if isinstance(value, str | int):
        return str(value).strip()
    if isinstance(value, float | date | time):
        return value
    raise ValueError(_("%s must be one text, number or date.") % where)
