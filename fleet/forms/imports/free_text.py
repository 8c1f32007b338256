"""Which equipment a row is about, by the words in a column of free text."""

from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fleet.forms.imports.job_types import described, field_key
from fleet.importing.cells import cell_text
from fleet.importing.profile import Profile, Rule
from fleet.importing.wizard import free_text, job_types
from fleet.importing.wizard.survey import Survey
from fleet.models import EquipmentType

MOST_RULES = 250


class RuleForm(forms.Form):
    """One rule. If the page cannot express it, `fixed` says which of the profile's it is."""

    fixed = forms.CharField(widget=forms.HiddenInput, required=False)
    equipment = forms.CharField(
        label=_("Equipment"),
        max_length=EquipmentType._meta.get_field("code").max_length,
        widget=forms.TextInput(attrs={"list": "equipment-types"}),
        required=False,
    )
    words = forms.CharField(
        label=_("Words"), widget=forms.Textarea(attrs={"rows": 2}), max_length=5000, required=False
    )

    def __init__(self, data: Any, at: int, initial: dict[str, str], profile: Profile) -> None:
        super().__init__(data, prefix=f"rule-{at}", initial=initial)
        self.at = at
        key = self["fixed"].value()
        self.rule = next((rule for rule in profile.rules if key and field_key(rule) == key), None)
        self.description = described(self.rule) if self.rule else ""

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["equipment"]) != bool(self._words()):
            lacking = "words" if self.cleaned_data["equipment"] else "equipment"
            self.add_error(lacking, _("A rule needs both its equipment and its words."))

    def chosen(self, header: str) -> Rule | None:
        if self.rule or not self._words():
            return self.rule
        return free_text.word_rule(header, self.cleaned_data["equipment"], self._words())

    def _words(self) -> list[str]:
        return free_text.split_words(self.cleaned_data["words"])


class FreeTextForm(forms.Form):
    """The buttons `earlier`, `later`, `remove` and `propose` act once the edits are taken."""

    size = forms.IntegerField(min_value=0, max_value=MOST_RULES, widget=forms.HiddenInput)
    leftovers = forms.CharField(
        label=_("Call the equipment of what is left over"),
        help_text=_("With no rule and no name, the analysis is for the whole vehicle."),
        max_length=200,
        widget=forms.TextInput(attrs={"list": "equipment-types"}),
        required=False,
    )

    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        self.profile, self.counts = profile, survey.counts
        self.header = free_text.text_column(profile, survey.text_column)
        own = [rule for rule in profile.rules if job_types.is_service_rule(rule, profile)]
        self.service_rules = own or job_types.service_rules(profile, survey.texts)
        shown = [self._shown(r) for r in profile.rules if r.equipment and r not in own] + [{}]
        leftovers = cell_text(profile.constants.get("equipment", ""))
        super().__init__(data, initial={"size": len(shown), "leftovers": leftovers})
        headers = dict.fromkeys(filter(None, [*survey.headers, self.header]))
        self.fields["column"] = forms.ChoiceField(
            label=_("The text is in the column"),
            choices=[("", ""), *((header, header) for header in headers)],
            initial=self.header,
            required=False,
        )
        if self.service_rules:
            self.fields["whole_services"] = forms.BooleanField(
                label=_("A service covers all equipment, whatever its text says"),
                initial=bool(own) or not (shown[:-1] or "equipment" in profile.columns),
                required=False,
            )
        if self.is_bound:
            shown = [{}] * (self.cleaned_data["size"] if super().is_valid() else 0)
        self.rules = [RuleForm(data, at, initial, profile) for at, initial in enumerate(shown)]

    def is_valid(self) -> bool:
        """A rule that is being removed need not be whole."""
        staying = [form for form in self.rules if str(form.at) != self.data.get("remove")]
        if not all([super().is_valid(), *(form.is_valid() for form in staying)]):
            return False
        if not self.cleaned_data["column"] and any(f.cleaned_data["words"] for f in staying):
            self.add_error("column", _("Choose the column in which to look for the words."))
        return not self.errors

    def rows(self) -> list[tuple[RuleForm, dict[str, Any] | None]]:
        """Each rule with what it catches. The last is blank, for a new one."""
        caught = self.counts.get("rules", [])
        return [(form, caught[form.at] if form.at < len(caught) else None) for form in self.rules]

    def chosen(self) -> tuple[Profile, dict[str, Any]]:
        """The profile with these choices, and the changes to the survey."""
        header = self.cleaned_data["column"]
        staying = [form for form in self.rules if str(form.at) != self.data.get("remove")]
        rules = {str(form.at): rule for form in staying if (rule := form.chosen(header))}
        order = list(rules)
        for button, step in (("earlier", -1), ("later", 1)):
            if (moved := self.data.get(button)) in order:
                at = order.index(moved)
                order.insert(max(0, at + step), order.pop(at))
        first = self.service_rules if rules and self.cleaned_data.get("whole_services") else []
        profile = free_text.with_equipment_rules(
            self.profile, [*first, *map(rules.__getitem__, order)]
        )
        constants = {name: v for name, v in profile.constants.items() if name != "equipment"}
        if leftovers := self._leftovers(profile, bool(rules)):
            constants["equipment"] = leftovers
        wants_words = "propose" in self.data or (header != self.header and not rules)
        changes = {"text_column": header, "wants_words": wants_words and bool(header)}
        return replace(profile, constants=constants), changes

    def _leftovers(self, profile: Profile, has_rules: bool) -> str:
        """Beside rules, a row that is left without a name would be rejected."""
        name, usual = str(self.cleaned_data["leftovers"]), str(free_text.LEFTOVERS)
        if not has_rules:
            return "" if name == usual and profile != self.profile else name
        is_untouched = profile == self.profile and "equipment" not in profile.constants
        return name or ("" if is_untouched or "equipment" in profile.columns else usual)

    def _shown(self, rule: Rule) -> dict[str, str]:
        if words := free_text.words_of(rule, self.header):
            return {"equipment": rule.equipment[0], "words": ", ".join(words)}
        return {"fixed": field_key(rule)}
