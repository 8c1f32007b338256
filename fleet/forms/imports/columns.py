"""Which of a file's columns is which."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from fleet.importing.cells import cell_text, word_key
from fleet.importing.definitions import CLOCK_COLUMN, DATE_PARTS, TWIN_COLUMN, Definition
from fleet.importing.profile import Profile
from fleet.importing.wizard.survey import Survey

_LABELS = {
    CLOCK_COLUMN: _("Time of day, if separate"),
    "kind": _("Failure or fault"),
    "vehicle": _("Vehicle"),
    "equipment": _("Equipment"),
}


def column_label(definition: Definition, column: str) -> str:
    return str(_LABELS.get(column) or capfirst(definition.model_field(column).verbose_name))


class ColumnsForm(forms.Form):
    """For each of our fields: a header, others for sheets that lack it, and a fixed value."""

    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        super().__init__(data)
        self.profile, self.definition = profile, profile.definitions[0]
        self.headers = {word_key(header): header for header in survey.headers}
        self.selects: dict[str, list[str]] = {}
        choices = [("", _("Not in the file")), *self.headers.items()]
        for column in (
            n for n in self.definition.profile_columns if n not in (TWIN_COLUMN, *DATE_PARTS)
        ):
            label = column_label(self.definition, column)
            keys = [word_key(header) for header in profile.columns.get(column, (column,))]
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

    def rows(self) -> Iterator[dict[str, Any]]:
        for column, names in self.selects.items():
            first, *others = (self[name] for name in (*names, f"{column}-fixed"))
            yield {
                "shown": [first, *(field for field in others if field.value())],
                "folded": [field for field in others if not field.value()],
                "required": column in self.definition.required,
            }

    def clean(self) -> None:
        used = {word_key(header) for headers in self._columns().values() for header in headers}
        for column in self.selects.keys() - self._columns().keys():
            if column != CLOCK_COLUMN and word_key(column) in self.headers.keys() - used:
                cause = _("A column with this field's own name is always read. Choose it here.")
                self.add_error(f"{column}-0", cause)
            elif column in self.definition.required and column not in self._constants():
                self.add_error(f"{column}-0", _("Choose a column, or give one value for all rows."))

    def chosen(self) -> Profile:
        """Choices of values go when their field gets another column."""
        before, columns = self.profile, self._columns()
        same = {c for c in columns if set(columns[c]) & set(before.columns.get(c, columns[c]))}
        return replace(
            before,
            table=self.definition.name,
            columns=columns,
            constants=self._constants(),
            keep={column: texts for column, texts in before.keep.items() if column in same},
            drop={column: texts for column, texts in before.drop.items() if column in same},
            kind=before.kind if "kind" in same else {},
        )

    def _columns(self) -> dict[str, tuple[str, ...]]:
        columns = {}
        for column, names in self.selects.items():
            if keys := dict.fromkeys(filter(None, map(self.cleaned_data.get, names))):
                here = [self.headers[key] for key in keys]
                # A saved profile keeps its alternatives for sheets that this upload lacks.
                known = self.profile.columns.get(column, ())
                absent = [header for header in known if word_key(header) not in self.headers]
                columns[column] = (*here, *absent)
        return columns

    def _constants(self) -> dict[str, str]:
        fixed = {column: self.cleaned_data.get(f"{column}-fixed") for column in self.selects}
        return {column: value for column, value in fixed.items() if value}
