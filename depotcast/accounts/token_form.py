from datetime import date

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depotcast.accounts.models import Token
from fleet.forms.fields import DayField


class NewTokenForm(forms.ModelForm[Token]):
    expires = DayField(
        label=_("Last day on which it works (optional)"),
        help_text=_("It stops when that day ends in UTC."),
        required=False,
    )

    class Meta:
        model = Token
        fields = ["label", "expires", "read_only"]
        labels = {"label": _("What it is for (optional)")}
        help_texts = {"read_only": _("It can read and use the calculators, and changes nothing.")}

    def clean_expires(self) -> date | None:
        day: date | None = self.cleaned_data["expires"]
        if day and day < timezone.now().date():
            raise ValidationError(_("This day has passed, so the token would never work."))
        return day

    def issue(self, user: User) -> str:
        return Token.issue(user, **self.cleaned_data)
