from math import ceil
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, UsernameField
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from depotcast.accounts.addresses import client_address
from depotcast.accounts.throttling import count_try, forget_tries


class ThrottledLoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The name or the password is wrong. Letter case counts in both."),
    }
    username = UsernameField(label=_("Account name"), widget=forms.TextInput({"autofocus": True}))
    seconds_to_wait = 0

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        address = client_address(self.request) if self.request else ""
        name = self.cleaned_data["username"]
        if wait := count_try(name, address):
            self.seconds_to_wait = ceil(wait.total_seconds())
            minutes = ceil(self.seconds_to_wait / 60)
            message = ngettext(
                "Too many failed logins with this name. Try again in %d minute.",
                "Too many failed logins with this name. Try again in %d minutes.",
                minutes,
            )
            raise ValidationError(message % minutes)
        values = super().clean()
        forget_tries(name, address)
        return values
