"""A profile says how to read a file that has a layout of its own."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, time
from pathlib import Path
from typing import Any

import tomli_w
from django.utils.translation import gettext as _

from fleet.importing.cells import Cell
from fleet.importing.definitions import DEFINITIONS, Definition
from fleet.importing.errors import Place, quoted
from fleet.models.event import Kind
from fleet.odometers import KM_PER_MILE

KM_PER_UNIT = {"km": 1.0, "miles": KM_PER_MILE}
SETTINGS: dict[str, Collection[str]] = {
    "table": [definition.name for definition in DEFINITIONS],
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal_mark": (".", ","),
    "distance_unit": KM_PER_UNIT,
}

TextLists = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, kw_only=True)
class Profile:
    table: str = ""
    encoding: str = ""
    date_order: str = ""
    decimal_mark: str = ""
    distance_unit: str = "km"
    columns: TextLists = field(default_factory=dict)
    keep: TextLists = field(default_factory=dict)
    drop: TextLists = field(default_factory=dict)
    kind: TextLists = field(default_factory=dict)
    constants: Mapping[str, Cell] = field(default_factory=dict)

    @property
    def definitions(self) -> list[Definition]:
        """The tables that it can describe."""
        named = {*self.columns, *self.keep, *self.drop, *self.constants}
        return [
            definition
            for definition in DEFINITIONS
            if self.table in ("", definition.name) and named <= set(definition.profile_columns)
        ]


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
        document["columns"] = {
            column: headers[0] if len(headers) == 1 else headers
            for column, headers in profile.columns.items()
        }
    return tomli_w.dumps(document)


def _profile(document: dict[str, Any]) -> Profile:
    for key in document:
        _require_known(_("key"), key, [known.name for known in fields(Profile)])
    values: dict[str, Any] = {
        key: str(document[key]).lower() for key in SETTINGS if key in document
    }
    for key, value in values.items():
        _require_known(key, value, SETTINGS[key])
    if "encoding" in document:
        values["encoding"] = _encoding(str(document["encoding"]))
    tables = Profile(**values).definitions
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
            _require_known("kind", name, Kind.values)
        else:
            _require_known(_("[%s] field") % key, name, columns)
    read = _constant if key == "constants" else _texts
    return {name: read(f"[{key}] {name}", value) for name, value in entries.items()}


def _require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        choices = ", ".join(f"`{choice}`" for choice in known)
        cause = _("There is no %(what)s %(name)s. Use one of %(choices)s.")
        raise ValueError(cause % {"what": what, "name": quoted(name), "choices": choices})


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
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
