"""A calculator's inputs as a form. The calculator checks them; the form only carries text."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from reliability.calculators import pasting
from reliability.calculators.definition import Answer, Calculator, RefusalError
from reliability.calculators.inputs import Choice, Input, Range, Value, YesOrNo
from reliability.calculators.lists import Column, Levels, Tree
from reliability.calculators.time_units import unit_in_header, unit_named


class CalculatorForm(forms.Form):
    """Without data it holds the worked example."""

    def __init__(self, calculator: Calculator, data: Any = None) -> None:
        self.calculator = calculator
        inputs = calculator.inputs
        self.columns = [each for each in inputs if isinstance(each, Column) and each.headers]
        self.others = [each for each in inputs if each not in self.columns]
        super().__init__(self._example() if data is None else data)
        if self.columns:
            self.fields["table"] = forms.CharField(
                label=_("Columns pasted from a spreadsheet"),
                help_text="<br>".join(
                    f"<b>{each.headers[0]}</b>: {each.help}" for each in self.columns
                ),
                strip=False,
                widget=_box(10),
            )
        self.fields.update({each.name: _field(each) for each in self.others})

    def answer(self) -> Answer | None:
        """None when the form has errors to show."""
        if not self.is_valid():
            return None
        given = dict(self.cleaned_data)
        named = unit_in_header(given.get("table", ""))
        if named and given["time_unit"] not in (named, "other", ""):
            cause = _("The pasted header says %s. Choose that unit, or correct the header.")
            self.add_error("time_unit", cause % unit_named(named).many)
            return None
        try:
            if self.columns:
                given |= pasting.read_table(self.columns, given.pop("table"))
        except ValueError as error:
            self.add_error("table", str(error))
            return None
        try:
            return self.calculator.run(given)
        except RefusalError as refusal:
            pasted = {each.name: each.headers[0] for each in self.columns}
            for name, cause in refusal.problems.items():
                if name in pasted:
                    self.add_error("table", _of_column(name, pasted[name], cause))
                else:
                    self.add_error(name if name in self.fields else None, self._labelled(cause))
        return None

    def _labelled(self, cause: str) -> str:
        """A refusal calls inputs by their names in the API, which the page does not show."""
        labels = {each.name: f"“{each.label}”" for each in self.others}
        name = "|".join(labels)
        # A name opens the cause, stands in a list or holds an underscore. Elsewhere it is a
        # plain word, and in quotation marks it is the user's own.
        listed = rf"(?:^|(?<=, )|(?<= and )|(?<= of ))(?:{name})\b(?!\.\w)"
        found = rf"“[^”]*”|{listed}|\w+_\w+"
        return re.sub(found, lambda word: labels.get(word[0], word[0]), cause)

    def _example(self) -> dict[str, str]:
        example = self.calculator.example
        values = ((each, example.get(each.name, each.default)) for each in self.others)
        texts = {each.name: each.as_text(value) for each, value in values if value is not None}
        return texts | {"table": pasting.as_table(self.columns, example)}


def _of_column(name: str, header: str, cause: str) -> str:
    if cause.startswith(f"{name} "):
        return _("The column “%s”") % header + cause.removeprefix(name)
    return f"{header}: {cause}"


def _field(source: Input) -> forms.Field:
    texts: dict[str, Any] = {"label": source.label, "help_text": source.help}
    if isinstance(source, Value) and isinstance(source.kind, YesOrNo):
        return forms.BooleanField(required=False, **texts)
    widget: forms.Widget = forms.TextInput()
    if isinstance(source, Choice):
        blank = [("", "–")] if source.optional else []
        widget = forms.Select(choices=[*blank, *source.options.items()])
    elif isinstance(source, Levels | Tree):
        widget = _box(8)
    elif isinstance(source, Column):
        widget = _box(2)
        if isinstance(source.kind, Range) and not source.kind.whole:
            texts["validators"] = [_refuse_unclear_commas]
    return forms.CharField(required=source.required, widget=widget, **texts)


def _refuse_unclear_commas(typed: str) -> None:
    """In a script, 0,25 is two values. Typed on a page it may as well be a quarter."""
    if re.fullmatch(r"\d+(,\d+)+", typed):
        raise ValidationError(
            _("Put a space after each comma between values, and write decimals with a point.")
        )


def _box(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "spellcheck": "false"})
