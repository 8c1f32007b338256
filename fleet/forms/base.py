from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models import BLANK_CHOICE_DASH
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from fleet.forms.conflicts import SEEN, Comparison, TheirChange, seal
from fleet.records.snapshots import column_values
from fleet.records.writing import correct_record, create_record, locked


@dataclass(frozen=True)
class Group:
    """Fields that belong together. The names in one string stand side by side."""

    rows: Sequence[str]
    title: StrOrPromise = ""
    folded: bool = False


def names_in(groups: Sequence[Group]) -> list[str]:
    return [name for group in groups for row in group.rows for name in row.split()]


class GroupedForm(forms.BaseForm):
    """What the template `fleet/parts/form.html` draws."""

    groups: Sequence[Group] = ()
    their_changes: Sequence[TheirChange] = ()

    def sections(self) -> Iterator[dict[str, Any]]:
        for group in self.groups or [Group([field.name for field in self.visible_fields()])]:
            rows = [[self[name] for name in row.split()] for row in group.rows]
            is_open = any(_holds_something(field) for row in rows for field in row)
            yield {"group": group, "rows": rows, "is_open": is_open}

    def refused_fields(self) -> list[forms.BoundField]:
        shown = (field for each in self.sections() for row in each["rows"] for field in row)
        return [field for field in shown if field.errors]


class RecordForm(GroupedForm, forms.ModelForm[Any]):
    """Takes its rules from the model, and writes through `fleet.records.writing`."""

    # Model field -> the form field that shows its errors, where their names differ.
    error_places: dict[str, str] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        for field in self.fields.values():
            _name_the_empty_choice(field)
        for name in self.fields.keys() & self.instance.defaulted:
            self._offer_default(name)
        self.is_new = self.instance.pk is None
        if not self.is_new:
            self._loaded = copy(self.instance)
            self.fields[SEEN] = forms.CharField(
                widget=forms.HiddenInput,
                required=False,
                initial=lambda: seal(type(self)(instance=self._loaded)),
            )

    def _offer_default(self, name: str) -> None:
        """The field is empty until it is entered, so that saving the form does not enter it."""
        field, default = self.fields[name], f"{self.instance.default_of(name):g}"
        field.required, field.initial = False, None
        field.widget.attrs["placeholder"] = default
        field.help_text = f"{field.help_text} {_('If empty, %s is assumed.') % default}".strip()
        if not self.instance.is_entered(name):
            self.initial[name] = None

    def clean(self) -> dict[str, Any] | None:
        for name in self.cleaned_data.keys() & self.instance.defaulted:
            self.instance.enter(name, self.cleaned_data[name])
            self.cleaned_data[name] = getattr(self.instance, name)
        return super().clean()

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        """Shows 144089 as it was typed, and not as 144089.0."""
        value = super().get_initial_for_field(field, field_name)
        return int(value) if isinstance(value, float) and value.is_integer() else value

    def store(self, user: User) -> bool:
        """Whether the record was accepted. If not, the form holds the errors."""
        if not self.is_valid():
            return False
        many = self.instance._meta.many_to_many
        related = {field.name: self.cleaned_data[field.name] for field in many}
        try:
            if self.is_new:
                create_record(self.instance, user, related)
            else:
                self._correct(user, related)
        except ValidationError as error:
            self.add_error(None, error)
        return not self.errors

    @transaction.atomic
    def _correct(self, user: User, related: dict[str, Any]) -> None:
        """Stores nothing if that would undo a change which this user has not seen."""
        stored = locked(self._loaded)
        comparison = Comparison(self, type(self)(instance=stored))
        before = column_values(stored)
        self._catch_up(stored)
        reason, approver = self.approval()
        correct_record(self.instance, user, related, reason=reason, approver=approver)
        # Storing tidies the values, so only now is it known whether the form changed anything.
        is_changed = column_values(self.instance) != before
        if comparison.drops_an_edit() or (comparison.at_risk and is_changed):
            self.their_changes, self.data = comparison.changes(), comparison.merged()
            raise ValidationError(_("This record was changed while you were editing it."))

    def approval(self) -> tuple[str, str]:
        """The reason and the approver, on a form that asks for them."""
        return "", ""

    def _catch_up(self, stored: Any) -> None:
        """Takes over what was written during this request, in the columns that it leaves alone."""
        for name in (field.attname for field in stored._meta.concrete_fields):
            if getattr(self.instance, name) == getattr(self._loaded, name):
                setattr(self.instance, name, getattr(stored, name))

    def add_error(self, field: str | None, error: Any) -> None:
        if not hasattr(error, "error_dict"):
            super().add_error(field, error)
            return
        for name, errors in error.error_dict.items():
            place = self.error_places.get(name, name)
            super().add_error(place if place in self.fields else NON_FIELD_ERRORS, errors)


def _name_the_empty_choice(field: forms.Field) -> None:
    """Django offers a row of dashes."""
    dashes, words = BLANK_CHOICE_DASH[0][1], _("Choose…") if field.required else _("Not given")
    if isinstance(field, forms.ModelChoiceField):
        if field.empty_label == dashes:
            field.empty_label = words
    elif isinstance(field, forms.ChoiceField):
        choices: Any = field.choices
        field.choices = [(value, words if label == dashes else label) for value, label in choices]


def _holds_something(field: forms.BoundField) -> bool:
    value = field.value()
    return bool(field.errors) or (value is not False and value not in (None, "", []))
