"""Which rows are services, failures or faults, by the values of one or more columns."""

from hashlib import sha256
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet.importing.cells import word_key
from fleet.importing.checking.words import kind_meant
from fleet.importing.profile import INSPECTION, NOTHING, Profile, Rule
from fleet.importing.wizard import job_types
from fleet.importing.wizard.counts import NOT_UNDERSTOOD, UNDECIDED
from fleet.importing.wizard.job_types import KIND_COLUMN
from fleet.importing.wizard.survey import Survey
from fleet.models.event import Kind

MOST_COLUMNS = 8
KINDS = {
    INSPECTION: _("Service"),
    Kind.FAILURE.value: _("Failure"),
    Kind.FAULT.value: _("Fault"),
    Kind.REPLACEMENT.value: _("Replacement"),
    NOTHING: _("Nothing: leave out"),
}
TOTALS = {
    INSPECTION: _("Services"),
    Kind.FAILURE.value: _("Failures"),
    Kind.FAULT.value: _("Faults"),
    Kind.REPLACEMENT.value: _("Replacements"),
    NOTHING: _("Left out"),
    NOT_UNDERSTOOD: _("Not understood"),
    UNDECIDED: _("Undecided"),
}


def field_key(*parts: object) -> str:
    """Names a field by what it is about, so that a page from the browser's history still fits."""
    return sha256(repr(parts).encode()).hexdigest()[:12]


def described(rule: Rule) -> str:
    tests = "; ".join(f"{header}: {', '.join(patterns)}" for header, patterns in rule.when.items())
    sets = [str(KINDS.get(rule.kind, "")), *rule.equipment, rule.found_at, rule.effect]
    return f"{tests or gettext('Every row')} → {', '.join(filter(None, sets))}"


class JobTypesForm(forms.Form):
    """The buttons `add`, `earlier` and `remove` change the columns once the answers are taken."""

    def __init__(self, data: Any, survey: Survey, profile: Profile) -> None:
        super().__init__(data)
        self.survey, self.profile = survey, profile
        self.headers = job_types.deciding_columns(profile, survey.job_columns or [])
        counted = survey.counts.get("columns", {})
        self.columns = [self._add_column(h, counted[h]) for h in self.headers if h in counted]
        self.fields["undecided"] = forms.ChoiceField(
            label=_("A row that is still undecided counts as"),
            choices=KINDS.items(),
            initial=job_types.undecided_kind(profile),
        )
        taken = set(map(word_key, [*self.headers, *profile.columns.get("kind", ())]))
        others = [h for h in survey.headers if word_key(h) not in taken]
        self.fields["column"] = forms.ChoiceField(
            label=_("Let another column decide") if self.headers else _("The column that decides"),
            choices=[("", ""), *((h, h) for h in others if len(self.headers) < MOST_COLUMNS)],
            required=False,
        )

    def clean(self) -> None:
        if "onward" not in self.data or self.errors:
            return
        for column in (column for column in self.columns if column["header"] == KIND_COLUMN):
            rows = [row for row in column["rows"] if row["text"] != ""]
            said = (self.cleaned_data[r["field"].name] or kind_meant(r["text"] or "") for r in rows)
            if self.survey.counts["kinds"].get(NOT_UNDERSTOOD) and not any(said):
                cause = _("%s: None of its values is understood yet. Say what they mean.")
                self.add_error(None, cause % column["title"])

    def totals(self) -> list[dict[str, Any]]:
        rows = self.survey.counts.get("kinds", {})
        always = {INSPECTION, Kind.FAILURE, Kind.FAULT, UNDECIDED}
        return [
            {"kind": kind, "label": label, "rows": rows.get(kind, 0)}
            for kind, label in TOTALS.items()
            if kind in rows or kind in always
        ]

    def fixed_rules(self) -> list[str]:
        rules = self.profile.rules
        return [described(r) for r in rules if r.kind and job_types.header_of(r) is None]

    def chosen(self) -> tuple[Profile, dict[str, Any]]:
        """The profile with these choices, and the changes to the survey."""
        before, texts = job_types.with_service_rules(self.profile, []), self.survey.texts
        profile = job_types.with_undecided_kind(before, self.cleaned_data["undecided"])
        for column in self.columns:
            values = [row["text"] for row in column["rows"] if row["text"] is not None]
            given = dict.fromkeys(values, "") | job_types.answers(profile, column["header"], values)
            for row in (row for row in column["rows"] if row["field"].name in self.data):
                given[row["text"]] = self.cleaned_data[row["field"].name]
            profile = job_types.with_answers(profile, self.headers, column["header"], given)
        headers = [header for header in self.headers if header != KIND_COLUMN]
        if (header := self.data.get("earlier")) in headers[1:]:
            at = headers.index(header)
            headers[at - 1 : at + 1] = header, headers[at - 1]
            profile = job_types.with_columns(profile, headers)
        elif (header := self.data.get("remove")) in headers:
            headers.remove(header)
            profile = job_types.with_columns(profile, headers)
        elif self.data.get("add") is not None and (header := self.cleaned_data["column"]):
            headers.append(header)
            every = job_types.deciding_columns(profile, headers)
            profile = job_types.with_proposals(profile, every, header, self.survey.texts(header))
        if profile == before:
            profile = self.profile
        elif before != self.profile:
            profile = job_types.with_service_rules(profile, job_types.service_rules(profile, texts))
        return profile, {"job_columns": headers}

    def _add_column(self, header: str, counted: dict[str, Any]) -> dict[str, Any]:
        values = [text for text, _rows, _undecided in counted["values"]]
        said = job_types.answers(self.profile, header, values)
        proposed = job_types.proposed_answers(header, values)
        title = header or " / ".join(self.profile.columns["kind"])
        rows = []
        for text, every, undecided in [*counted["values"], [None, *counted["rest"]]]:
            label = _("All the rest") if text is None else text or _("(empty)")
            name = f"means-{field_key(word_key(header), text)}"
            self.fields[name] = forms.ChoiceField(
                label=label,
                choices=[("", self._unanswered(header, text, said)), *KINDS.items()],
                initial=said.get(text, ""),
                widget=forms.Select(attrs={"aria-label": f"{title}: {label}"}),
                required=False,
            )
            is_proposal = text in said and said[text] == proposed.get(text)
            numbers = {"rows": every, "undecided": undecided, "is_proposal": is_proposal}
            rows.append({"text": text, "field": self[name], **numbers})
        return {"header": header, "title": title, "rows": rows}

    @staticmethod
    def _unanswered(header: str, text: str | None, said: dict[str | None, str]) -> Any:
        if text is not None and None in said:
            return _("As all the rest")
        if header != KIND_COLUMN or text == "":
            return _("Undecided")
        if text is None:
            return _("What the word says")
        return (
            _("%s, as it says") % KINDS[kind] if (kind := kind_meant(text)) else _("Not understood")
        )
