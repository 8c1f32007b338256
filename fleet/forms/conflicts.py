"""What others changed in a record while its form was open.

The form carries the values that it first showed. They are compared with those that it would show
now, so a change counts however it was made: on a page, through the API or by an import.
"""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.signing import BadSignature, Signer
from django.utils.datastructures import MultiValueDict
from django.utils.text import normalize_newlines
from django.utils.translation import gettext as _

Texts = list[str]
SEEN = "seen"


@dataclass(frozen=True)
class TheirChange:
    label: str
    before: str
    now: str
    # What this user typed, if they changed the field too.
    yours: str | None
    is_open: bool


def seal(form: forms.BaseForm) -> str:
    """The values that an unbound form offers for editing, as the text of a hidden field."""
    shown = {field.name: _shown(field) for field in form.visible_fields() if _is_open(field)}
    return Signer(salt=__name__).sign_object(shown, compress=True)


class Comparison:
    """`sent` is the form as it came back, and `fresh` an unbound one for the record as it is."""

    def __init__(self, sent: forms.BaseForm, fresh: forms.BaseForm) -> None:
        self.sent, self.fresh = sent, fresh
        self.seen = self._unseal(sent.data.get(SEEN))
        self.at_risk = [
            field
            for field in fresh.visible_fields()
            if field.name in self.seen
            and self.seen[field.name] != _shown(field)
            and self._typed(field) != _shown(field)
            and (not _is_open(field) or self._would_change(field))
        ]

    def drops_an_edit(self) -> bool:
        """Whether this user changed a field that has been closed to editing since."""
        return any(self._is_edited(field) and not _is_open(field) for field in self.at_risk)

    def changes(self) -> list[TheirChange]:
        return [
            TheirChange(
                str(field.label),
                _worded(field, self.seen[field.name]),
                _worded(field, _shown(field)),
                _worded(field, self._typed(field)) if self._is_edited(field) else None,
                _is_open(field),
            )
            for field in self.at_risk
        ]

    def merged(self) -> "MultiValueDict[str, Any]":
        """What was typed, with the others' values in the fields that this user left alone."""
        data: MultiValueDict[str, Any] = MultiValueDict()
        data.update(self.sent.data)
        for field in self.at_risk:
            if not self._is_edited(field):
                data.setlist(field.name, _shown(field) or [""])
        data[SEEN] = seal(self.fresh)
        return data

    def _unseal(self, sealed: str | None) -> dict[str, Texts]:
        if not sealed:
            return {field.name: _shown(field) for field in self.sent.visible_fields()}
        try:
            return dict(Signer(salt=__name__).unsign_object(sealed))
        except BadSignature:
            # The site's key has changed, so any value may be new to this user.
            return {field.name: ["?"] for field in self.fresh.visible_fields()}

    def _typed(self, field: forms.BoundField) -> Texts:
        return _texts(self.sent[field.name].data)

    def _is_edited(self, field: forms.BoundField) -> bool:
        return self._typed(field) != self.seen[field.name]

    def _would_change(self, field: forms.BoundField) -> bool:
        """Compares values and not texts, so that 90 equals 90.0."""
        return field.field.has_changed(field.initial, self.sent[field.name].data)


def _is_open(field: forms.BoundField) -> bool:
    return not field.field.disabled


def _shown(field: forms.BoundField) -> Texts:
    value = field.field.prepare_value(field.initial)
    return _texts(value if isinstance(value, bool) else field.field.widget.format_value(value))


def _texts(value: Any) -> Texts:
    values = value if isinstance(value, list) else [value]
    given = (each for each in values if each is not None and each is not False)
    return sorted(filter(None, (normalize_newlines(str(each)).strip() for each in given)))


def _worded(field: forms.BoundField, texts: Texts) -> str:
    if isinstance(field.field, forms.BooleanField):
        return _("yes") if texts else _("no")
    labels = {str(value): label for value, label in getattr(field.field, "choices", [])}
    words = (str(labels.get(text, text)) for text in texts or [""])
    return ", ".join(words) or _("(empty)")
