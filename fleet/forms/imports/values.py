"""What a file's values mean, and which of its rows count."""

import re
from dataclasses import replace
from typing import Any

from django import forms
from django.db.models import DateField, FloatField
from django.utils.translation import gettext_lazy as _

from fleet.forms.imports.columns import column_label
from fleet.forms.imports.filters import FilterForm, Option, family_options, value_options
from fleet.importing.checking.rules import literal
from fleet.importing.definitions import CLOCK_COLUMN, EQUIPMENT, is_distance
from fleet.importing.profile import Profile
from fleet.importing.wizard.survey import Survey
from fleet.models import EquipmentType
from fleet.models.event import Kind
from fleet.models.imports import SavedProfile
from fleet.names import name_key

MOST_KINDS = 40
_TWO_WAY_DATE = re.compile(r"\d\d?[-./ ]+\d\d?[-./ ]+\d")
_UNSTATED = ("", _("Work it out from the file"))
_SETTINGS = {
    "date_order": (
        _("Dates such as 03/04/2024 start with"),
        [_UNSTATED, ("dmy", _("The day")), ("mdy", _("The month")), ("ymd", _("The year"))],
    ),
    "decimal_mark": (_("One and a half is written"), [_UNSTATED, (".", "1.5"), (",", "1,5")]),
    "distance_unit": (_("Distances are in"), [("km", _("Kilometres")), ("miles", _("Miles"))]),
}


class ValuesForm(forms.Form):
    name = forms.CharField(
        label=_("Save these choices as"),
        help_text=_(
            "They are used again for files with the same headers. Leave it empty to save nothing."
        ),
        max_length=100,
        required=False,
    )
    # Holds the name that the planner was asked about, so that it cannot replace another.
    replaces = forms.CharField(required=False)

    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        super().__init__(data)
        self.profile, self.definition, self.survey = profile, profile.definitions[0], survey
        self.counts = {name: survey.counts(headers) for name, headers in profile.columns.items()}
        self.settings = [self._add(key, *_SETTINGS[key]) for key in _SETTINGS if self._matters(key)]
        self.kinds = self._add_kinds() if "kind" in self.counts else []
        self.known_codes = self._add_known_codes() if self.definition is EQUIPMENT else ()
        shown = replace(profile, keep={}) if profile.keep == {"code": self.known_codes} else profile
        self.filters = [
            FilterForm(
                data, column, column_label(self.definition, column), self._options(column), shown
            )
            for column in sorted(self.counts, key=lambda column: column != "equipment")
        ]

    def is_valid(self) -> bool:
        return all([super().is_valid(), *(form.is_valid() for form in self.filters)])

    @property
    def taken_name(self) -> str:
        """The name in the form, if a saved profile has it."""
        name = str(self["name"].value() or "").strip()
        return name if "\0" not in name and SavedProfile.objects.filter(name=name).exists() else ""

    def chosen(self) -> Profile:
        keep, drop = (
            {form.column: found for form in self.filters if (found := form.patterns(side))}
            for side in ("keep", "drop")
        )
        if self.cleaned_data.get("known_only"):
            keep["code"] = tuple(dict.fromkeys(self.known_codes + keep.get("code", ())))
        settings = {field.name: self.cleaned_data[field.name] for field in self.settings}
        return replace(self.profile, keep=keep, drop=drop, kind=self._chosen_kinds(), **settings)

    def _options(self, column: str) -> list[Option]:
        if column != "equipment":
            return value_options(self.counts[column], {})
        stored = dict(EquipmentType.objects.exclude(name="").values_list("key", "name"))
        values = value_options(self.counts[column], stored | self.survey.code_names)
        return values + family_options(values)

    def _add(self, name: str, label: Any, choices: Any, initial: str = "") -> forms.BoundField:
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=choices,
            initial=getattr(self.profile, name, initial),
            required=bool(choices[0][0]),
        )
        return self[name]

    def _matters(self, setting: str) -> bool:
        if setting == "distance_unit":
            return any(map(is_distance, [*self.counts, *self.profile.constants]))
        is_date = setting == "date_order"
        kind = DateField if is_date else FloatField
        # An odd cell may hide among the rare values, so any column of numbers counts.
        return bool(getattr(self.profile, setting)) or any(
            not is_date or any(_TWO_WAY_DATE.match(text) for text, _count in counts)
            for column, counts in self.counts.items()
            if column != CLOCK_COLUMN and isinstance(self.definition.model_field(column), kind)
        )

    def _add_kinds(self) -> list[tuple[str, int, forms.BoundField]]:
        said = {name_key(text): kind for kind, texts in self.profile.kind.items() for text in texts}
        own = [("", _("What the word says, such as “failure” or “fault”")), *Kind.choices]
        self._add("other_kinds", _("All the rest mean"), own, said.get("*", ""))
        choices = [("", _("As all the rest")), *Kind.choices]
        return [
            (text, count, self._add(f"means-{at}", text or _("(empty)"), choices, initial))
            for at, (text, count) in enumerate(self.counts["kind"][:MOST_KINDS])
            for initial in [said.get(name_key(literal(text)), "")]
        ]

    def _chosen_kinds(self) -> dict[str, tuple[str, ...]]:
        asked = {"*", *(name_key(literal(text)) for text, _count, _field in self.kinds)}
        kinds = {
            kind: [text for text in texts if name_key(text) not in asked]
            for kind, texts in self.profile.kind.items()
        }
        for text, _count, field in self.kinds:
            if kind := self.cleaned_data[field.name]:
                kinds.setdefault(kind, []).append(literal(text))
        if rest := self.cleaned_data.get("other_kinds"):
            kinds[rest] = [*kinds.pop(rest, []), "*"]  # last, since the first match wins
        return {kind: tuple(texts) for kind, texts in kinds.items() if texts}

    def _add_known_codes(self) -> tuple[str, ...]:
        """A list of every code that exists would fill the advice with types that have no record."""
        codes = tuple(map(literal, EquipmentType.objects.values_list("code", flat=True)))
        in_file = {name_key(literal(text)) for text, _count in self.counts.get("code", ())}
        only_names = self.counts.keys() == {"code", "name"} and not self.profile.keep
        if codes:
            self.fields["known_only"] = forms.BooleanField(
                label=_("Only the equipment types that Depotcast has already (%d)") % len(codes),
                help_text=_("Types without records would only lengthen the advice."),
                initial=self.profile.keep == {"code": codes}
                or (only_names and not in_file.isdisjoint(map(name_key, codes))),
                required=False,
            )
        return codes
