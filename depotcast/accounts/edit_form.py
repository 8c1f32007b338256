from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from depotcast.accounts.forms import RoleForm
from depotcast.accounts.reach import reach_of
from depotcast.accounts.roles import role_of
from depotcast.accounts.service import change_account_and_depots, changing_accounts
from fleet.forms.base import GroupedForm
from fleet.forms.conflicts import SEEN, Comparison, seal


class EditAccountForm(GroupedForm, RoleForm):
    field_order = ["role", "limited", "depots", "active"]

    active = forms.BooleanField(
        label=_("Active"),
        required=False,
        help_text=_("If not, it cannot log in and its tokens are refused. Its records stay."),
    )
    # No field shows the password, so the seal cannot tell that it has changed.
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
    reach = reach_of(account.pk)
    return {
        "role": role_of(account),
        "active": account.is_active,
        "limited": reach is not None,
        "depots": list(reach or ()),
        "seen_password": salted_hmac(__name__, account.password, algorithm="sha256").hexdigest(),
    }
