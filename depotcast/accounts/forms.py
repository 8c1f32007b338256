"""The forms collect values. `service` and `fleet.records` check them."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from depotcast.accounts.roles import Role
from fleet.localtime import zone_names
from fleet.models import Depot

PASSWORDS_DIFFER = _("The two passwords differ.")


def _password_field(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label, help_text=help_text, strip=False, widget=widget, empty_value=None
    )


def _name_field() -> UsernameField:
    return UsernameField(label=_("Account name"), help_text=_("One word, to log in with."))


class NewPasswordForm(forms.Form):
    password = _password_field(_("Password"), _("At least 8 characters, and not a common one."))
    password_again = _password_field(_("Password again"))

    def clean(self) -> None:
        values = self.cleaned_data
        if {"password", "password_again"} <= values.keys() and (
            values["password"] != values["password_again"]
        ):
            self.add_error("password_again", PASSWORDS_DIFFER)


class OwnPasswordForm(NewPasswordForm):
    field_order = ["old_password"]

    old_password = forms.CharField(
        label=_("Current password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        self.fields["password"].label = _("New password")
        self.fields["password_again"].label = _("New password again")

    def clean_old_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["old_password"]):
            raise ValidationError(_("This is not your current password."))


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
        """None is every depot. It takes the box, so that losing a last depot opens no other."""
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


class FirstAccountForm(NewPasswordForm):
    name = _name_field()
    depot = Depot._meta.get_field("name").formfield(label=_("Depot name"))
    time_zone = forms.ChoiceField(
        label=_("Time zone"), choices=lambda: [(name, name) for name in sorted(zone_names())]
    )
