"""Which of a file's columns is which."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.importing.cells import Cell, cell_text, word_key
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    DATE_PARTS,
    EVENTS,
    ODOMETER,
    TWIN_COLUMN,
    UNIT_COLUMN,
    VISIT_COLUMN,
    Definition,
)
from fleet.importing.profile import SETTINGS, Profile
from fleet.importing.wizard.survey import Survey

_LABELS = {
    CLOCK_COLUMN: _("Time of day, if separate"),
    UNIT_COLUMN: _("Unit of the odometer"),
    "kind": _("Failure or fault"),
    "vehicle": _("Vehicle"),
    "equipment": _("Equipment"),
    "day": _("Day of the month"),
    "month": _("Month"),
    "year": _("Year"),
}
# In a log, these stay folded away unless they are in use.
_OF_EXPORTS = (TWIN_COLUMN, VISIT_COLUMN)
_RARE = (*DATE_PARTS, UNIT_COLUMN, "found_at", "effect", "new_odometer", "old_odometer_km")


def column_label(definition: Definition, column: str) -> str:
    return str(_LABELS.get(column) or capfirst(definition.model_field(column).verbose_name))


class ColumnsForm(forms.Form):
    """For each of our fields: a header, others for sheets that lack it, and a fixed value."""

    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        super().__init__(data)
        self.profile, self.definition = profile, profile.definitions[0]
        self.headers = {word_key(header): header for header in survey.headers}
        self.required = set(self.definition.required) - {"equipment" * (self.definition is EVENTS)}
        if self.definition is ODOMETER and survey.has_month_columns:
            self.required = {"vehicle"}
        self.selects: dict[str, list[str]] = {}
        choices = [("", _("Not in the file")), *self.headers.items()]
        for column in (name for name in self.definition.profile_columns if name not in _OF_EXPORTS):
            label = column_label(self.definition, column)
            own = (column,) if self._is_always_read(column) else ()
            keys = [word_key(header) for header in profile.columns.get(column, own)]
            chosen = [key for key in keys if key in self.headers] or [""]
            chosen += [""] * (len(chosen) < len(survey.layouts))
            self.selects[column] = [f"{column}-{at}" for at in range(len(chosen))]
            for at, (name, key) in enumerate(zip(self.selects[column], chosen, strict=True)):
                self.fields[name] = forms.ChoiceField(
                    label=_("%s, in other sheets") % label if at else label,
                    choices=choices,
                    initial=key,
                    required=False,
                )
            self.fields[f"{column}-fixed"] = forms.CharField(
                label=_("%s: one value for all rows") % label,
                initial=cell_text(profile.constants.get(column, "")),
                max_length=200,
                required=False,
            )
        if survey.sheet_names or profile.sheet_name:
            self._add_sheet_name(survey.sheet_names)
        self.has_sheets = len(survey.sheet_names) > 1

    def rows(self) -> Iterator[dict[str, Any]]:
        for column, names in self.selects.items():
            fields = [self[name] for name in (*names, f"{column}-fixed")]
            first, *others = fields
            is_used = any(field.value() or field.errors for field in fields)
            yield {
                "shown": [first, *(field for field in others if field.value())],
                "folded": [field for field in others if not field.value()],
                "required": column in self.required,
                "rare": bool(self.definition.moment) and column in _RARE and not is_used,
            }

    def clean(self) -> None:
        columns = self._columns()
        used = {word_key(header) for headers in columns.values() for header in headers}
        given = {*columns, *self._constants(), self.cleaned_data.get("sheet_name")}
        if given >= {"month", "year"}:
            given.add(self.definition.moment)
        for column in self.selects.keys() - columns.keys():
            if self._is_always_read(column) and word_key(column) not in used:
                cause = _("A column with this field's own name is always read. Choose it here.")
                self.add_error(f"{column}-0", cause)
            elif column in self.required - given:
                self.add_error(f"{column}-0", _("Choose a column, or give one value for all rows."))
                if self.has_sheets and column in SETTINGS["sheet_name"]:
                    self.add_error(f"{column}-0", _("If the sheets' names give it, say so above."))

    def chosen(self) -> Profile:
        """A field that gets another column loses the choices made about its values."""
        before = self.profile
        columns = {
            c: h for c, h in before.columns.items() if c not in self.selects
        } | self._columns()
        moved = {c for c, old in before.columns.items() if set(old).isdisjoint(columns.get(c, ()))}
        return replace(
            before,
            table=before.table or self.definition.name,
            sheet_name=self.cleaned_data.get("sheet_name", ""),
            columns=columns,
            constants=self._constants(),
            keep={name: texts for name, texts in before.keep.items() if name not in moved},
            drop={name: texts for name, texts in before.drop.items() if name not in moved},
            kind={} if "kind" in moved else before.kind,
        )

    def _is_always_read(self, column: str) -> bool:
        """A header in our own words is, unless the profile has another use for it."""
        others = (headers for name, headers in self.profile.columns.items() if name != column)
        free = self.headers.keys() - {word_key(header) for headers in others for header in headers}
        return column not in (CLOCK_COLUMN, *DATE_PARTS) and word_key(column) in free

    def _add_sheet_name(self, examples: list[str]) -> None:
        fields = [name for name in SETTINGS["sheet_name"] if name in self.selects]
        self.fields["sheet_name"] = forms.ChoiceField(
            label=_("A sheet's name (%s) stands for") % ", ".join(examples),
            choices=[("", _("Nothing")), *((n, column_label(self.definition, n)) for n in fields)],
            initial=self.profile.sheet_name,
            required=False,
        )

    def _columns(self) -> dict[str, tuple[str, ...]]:
        columns = {}
        for column, names in self.selects.items():
            if keys := dict.fromkeys(filter(None, map(self.cleaned_data.get, names))):
                here = [self.headers[key] for key in keys]
                # A saved profile keeps its alternatives for sheets that this upload lacks.
                known = self.profile.columns.get(column, ())
                absent = [header for header in known if word_key(header) not in self.headers]
                is_same = {*map(word_key, known)} == {*map(word_key, here + absent)}
                columns[column] = known if is_same else (*here, *absent)
        return columns

    def _constants(self) -> dict[str, Cell]:
        fixed = {column: self.cleaned_data.get(f"{column}-fixed") for column in self.selects}
        before = self.profile.constants
        return {
            column: before[column] if value == cell_text(before.get(column, "")) else value
            for column, value in fixed.items()
            if value
        }
