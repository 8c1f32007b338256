"""The forms for signing in, for accounts and for tokens."""

from datetime import date
from math import ceil
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, UsernameField
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from depotcast.accounts.depot_access import depots_allowed_to
from depotcast.accounts.models import Token
from depotcast.accounts.roles import Role, role_of
from depotcast.accounts.service import change_account_and_depots, changing_accounts, set_active
from depotcast.accounts.throttling import client_address, count_try, forget_tries
from fleet.forms.base import GroupedForm
from fleet.forms.conflicts import SEEN, Comparison, seal
from fleet.forms.fields import DayField
from fleet.models import Depot
from fleet.values.localtime import zone_names

PASSWORDS_DIFFER = _("The two passwords differ.")


def _password_field(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=help_text, strip=False, widget=widget, empty_value=None
    )


def _name_field() -> UsernameField:
    return UsernameField(label=_("Account name"), help_text=_("One word, to log in with."))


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


class NewPasswordForm(forms.Form):
    password = _password_field(_("Password"), _("At least 8 characters, and not a common one."))
    password_again = _password_field(_("Password again"))

    def clean(self) -> None:
        values = self.cleaned_data
        if {"password", "password_again"} <= values.keys() and (
            values["password"] != values["password_again"]
        ):
            self.add_error("password_again", PASSWORDS_DIFFER)


class CurrentPasswordForm(forms.Form):
    old_password = forms.CharField(
        label=_("Current password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_old_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["old_password"]):
            raise ValidationError(_("This is not your current password."))


class OwnPasswordForm(CurrentPasswordForm, NewPasswordForm):
    field_order = ["old_password"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password"].label = _("New password")
        self.fields["password_again"].label = _("New password again")


class FirstAccountForm(NewPasswordForm):
    name = _name_field()
    depot = Depot._meta.get_field("name").formfield(label=_("Depot name"))
    time_zone = forms.ChoiceField(
        label=_("Time zone"), choices=lambda: [(name, name) for name in sorted(zone_names())]
    )


class RoleForm(NewPasswordForm):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role.choices,
        help_text=_(
            "Staff log records. Planners also plan and import. Admins also manage accounts."
        ),
    )
    limited = forms.BooleanField(
        label=_("Limit it to the depots ticked below"),
        required=False,
        help_text=_("If not, it sees every depot. An admin cannot be limited."),
    )
    depots = forms.ModelMultipleChoiceField(
        Depot.objects.all(),
        label=_("Depots"),
        label_suffix="",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean_depots(self) -> list[Depot] | None:
        """None is every depot. Only `limited` lifts the limit, and an empty list never does."""
        depots = list(self.cleaned_data["depots"])
        if self.cleaned_data["limited"]:
            if not depots and not self.initial.get("limited"):
                raise ValidationError(_("Tick at least one depot."))
            return depots
        if depots and not self.initial.get("limited"):
            raise ValidationError(_("Tick the limit above too, or tick no depot."))
        return None


class AddAccountForm(RoleForm):
    field_order = ["name", "role", "limited", "depots"]

    name = _name_field()


class ActiveForm(GroupedForm, forms.Form):
    active = forms.BooleanField(
        label=_("Active"),
        required=False,
        help_text=_("If not, it cannot log in and its tokens are refused. Its records stay."),
    )


class EditSignOnAccountForm(ActiveForm):
    """The provider decides the rest."""

    def __init__(self, account: User, **options: Any) -> None:
        options["initial"] = {"active": account.is_active}
        super().__init__(**options)
        self.account = account

    def store(self) -> User:
        set_active(self.account, self.cleaned_data["active"])
        return self.account


class EditAccountForm(ActiveForm, RoleForm):
    field_order = ["role", "limited", "depots", "active"]

    # No field shows the password, so `seal` cannot tell that someone else has changed it.
    seen_password = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, account: User, **options: Any) -> None:
        options["initial"] = _values_of(account)
        super().__init__(**options)
        self.account = account
        self.fields["password"].required = self.fields["password_again"].required = False
        self.fields[SEEN] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=lambda: seal(self)
        )

    def store(self) -> User:
        """Raises `ValidationError` if that would undo a change which this admin has not seen."""
        values = self.cleaned_data
        with changing_accounts():
            stored = User.objects.select_for_update().get(pk=self.account.pk)
            self._refuse_to_overwrite(EditAccountForm(stored))
            change_account_and_depots(
                stored, values["role"], values["active"], values["password"], values["depots"]
            )
        return stored

    def _refuse_to_overwrite(self, fresh: "EditAccountForm") -> None:
        comparison, password_now = Comparison(self, fresh), fresh.initial["seen_password"]
        sets_password = self.cleaned_data["password"] is not None
        both_set_one = sets_password and self.cleaned_data["seen_password"] not in (
            "",
            password_now,
        )
        if not (comparison.at_risk or both_set_one):
            return
        self.their_changes, merged = comparison.changes(), comparison.merged()
        errors = {"__all__": [_("This account was changed while you were editing it.")]}
        if both_set_one:
            merged["seen_password"] = password_now
            errors["password"] = [_("It has just been changed. To replace it, type yours again.")]
        elif sets_password:
            errors["password"] = [_("Type the new password again.")]
        self.data = merged
        raise ValidationError(errors)


def _values_of(account: User) -> dict[str, Any]:
    allowed = depots_allowed_to(account.pk)
    return {
        "role": role_of(account),
        "active": account.is_active,
        "limited": allowed is not None,
        "depots": list(allowed or ()),
        "seen_password": salted_hmac(__name__, account.password, algorithm="sha256").hexdigest(),
    }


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
