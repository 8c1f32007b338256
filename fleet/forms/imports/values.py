"""How a file's values are written, and which of its rows count."""

import re
from dataclasses import replace
from typing import Any

from django import forms
from django.db.models import DateField, FloatField
from django.utils.translation import gettext_lazy as _

from fleet.forms.imports.columns import column_label
from fleet.forms.imports.filters import FilterForm, Option, family_options, value_options
from fleet.importing.cells import word_key
from fleet.importing.checking.rules import literal
from fleet.importing.definitions import (
    CLOCK_COLUMN,
    DATE_PARTS,
    EQUIPMENT,
    ODOMETER,
    is_distance,
)
from fleet.importing.profile import Profile
from fleet.importing.wizard.profiles import unused_headers
from fleet.importing.wizard.survey import Survey
from fleet.models import EquipmentType
from fleet.values.localtime import zone_names
from fleet.values.names import name_key

# A file may have hundreds of columns that are not imported.
MOST_OTHER_VALUES = 40
_TWO_WAY_DATE = re.compile(r"\d\d?[-./ ]+\d\d?[-./ ]+\d")
_CLOCK = re.compile(r"\d:\d\d")
_UNSTATED = ("", _("Work it out from the file"))
_SETTINGS: dict[str, tuple[Any, list[Any]]] = {
    "date_order": (
        _("Dates such as 03/04/2024 start with"),
        [_UNSTATED, ("dmy", _("The day")), ("mdy", _("The month")), ("ymd", _("The year"))],
    ),
    "decimal_mark": (_("One and a half is written"), [_UNSTATED, (".", "1.5"), (",", "1,5")]),
    "distance_unit": (_("Distances are in"), [("km", _("Kilometres")), ("miles", _("Miles"))]),
    "month_readings": (
        _("A reading under a month's name was taken"),
        [("end", _("At the month's end")), ("start", _("At its start"))],
    ),
    "time_zone": (_("The file's times are those of"), [("", _("The depot"))]),
    "reused_references": (
        _("An order number that comes again, over 90 days away, is"),
        [_UNSTATED, ("new", _("A new event")), ("correction", _("A corrected date"))],
    ),
}
_RARE = ("time_zone", "reused_references", "fill_down")


class ValuesForm(forms.Form):
    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        super().__init__(data)
        self.profile, self.definition, self.survey = profile, profile.definitions[0], survey
        self.counts = {name: survey.commonest(headers) for name, headers in profile.columns.items()}
        for key in filter(self._matters, _SETTINGS):
            self._add_setting(key, *_SETTINGS[key])
        self._add_fill_down()
        self.setting_names = list(self.fields)
        self.known_codes = self._add_known_codes() if self.definition is EQUIPMENT else ()
        shown = replace(profile, keep={}) if profile.keep == {"code": self.known_codes} else profile
        self.filters = [
            FilterForm(data, column, label, self._options(column), shown)
            for column, label in self._filtered_columns().items()
        ]

    def is_valid(self) -> bool:
        return all([super().is_valid(), *(form.is_valid() for form in self.filters)])

    def settings(self) -> list[forms.BoundField]:
        return [self[n] for n in self.setting_names if n not in _RARE or self[n].value()]

    def rare_settings(self) -> list[forms.BoundField]:
        return [self[n] for n in self.setting_names if n in _RARE and not self[n].value()]

    def chosen(self) -> Profile:
        keep, drop = (
            {form.column: found for form in self.filters if (found := form.patterns(side))}
            for side in ("keep", "drop")
        )
        if self.cleaned_data.get("known_only"):
            keep["code"] = tuple(dict.fromkeys(self.known_codes + keep.get("code", ())))
        settings = {name: self.cleaned_data[name] for name in self.setting_names}
        settings["fill_down"] = tuple(settings.get("fill_down", ()))
        return replace(self.profile, keep=keep, drop=drop, **settings)

    def _filtered_columns(self) -> dict[str, str]:
        """With their labels: our fields, the file's other headers, and what else is filtered."""
        fields = sorted(self.counts, key=lambda column: column != "equipment")
        named = [name for name in {**self.profile.keep, **self.profile.drop} if name not in fields]
        taken = set(map(word_key, named))
        others = [h for h in unused_headers(self.profile, self.survey) if word_key(h) not in taken]
        labels = {column: column_label(self.definition, column) for column in fields}
        return labels | {name: name for name in (*named, *others) if name not in labels}

    def _options(self, column: str) -> list[Option]:
        if column not in self.counts:
            return value_options(self.survey.commonest([column])[:MOST_OTHER_VALUES], {})
        if column != "equipment":
            return value_options(self.counts[column], {})
        stored = dict(EquipmentType.objects.exclude(name="").values_list("key", "name"))
        values = value_options(self.counts[column], stored | self.survey.code_names)
        return values + family_options(values)

    def _add_setting(self, name: str, label: Any, choices: list[Any]) -> None:
        if name == "time_zone":
            choices = [*choices, *((zone, zone) for zone in sorted(zone_names()))]
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=choices,
            initial=getattr(self.profile, name),
            required=bool(choices[0][0]),
        )

    def _add_fill_down(self) -> None:
        """Offered for the columns that have both empty and filled cells."""
        said = self.profile.fill_down
        taken = {word_key(h) for name in said for h in self.profile.columns.get(name, [name])}
        gappy = [
            header
            for header in self.survey.headers
            if "" in (texts := self.survey.texts(header)) and len(texts) > 1
            if word_key(header) not in taken
        ]
        if names := [*said, *gappy]:
            self.fields["fill_down"] = forms.MultipleChoiceField(
                label=_("An empty cell repeats the one above in"),
                choices=[(name, name) for name in names],
                initial=said,
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _matters(self, setting: str) -> bool:
        if getattr(self.profile, setting) != getattr(Profile(), setting):
            return True
        match setting:
            case "distance_unit":
                return any(map(is_distance, [*self.counts, *self.profile.constants]))
            case "month_readings":
                return self.definition is ODOMETER and self.survey.has_month_columns
            case "time_zone":
                return CLOCK_COLUMN in self.counts or any(map(_CLOCK.search, self._dates()))
            case "reused_references":
                return "reference" in self.counts
            case "date_order":
                return any(map(_TWO_WAY_DATE.match, self._dates()))
        # An odd cell may hide among the rare values, so any column of numbers counts.
        return bool(self._columns_of(FloatField))

    def _dates(self) -> list[str]:
        return [text for name in self._columns_of(DateField) for text, _rows in self.counts[name]]

    def _columns_of(self, kind: type) -> list[str]:
        fields = (name for name in self.counts if name not in (CLOCK_COLUMN, *DATE_PARTS))
        return [name for name in fields if isinstance(self.definition.model_field(name), kind)]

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
