"""The pages on which admins manage accounts."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.db.models import Count
from django.db.models.functions import Lower
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext as _
from django.views.generic import TemplateView

from depotcast.accounts.edit_form import EditAccountForm
from depotcast.accounts.forms import AddAccountForm
from depotcast.accounts.roles import role_of
from depotcast.accounts.service import create_account
from depotcast.accounts.views.base import SavingFormView


class AccountList(PermissionRequiredMixin, TemplateView):
    permission_required = "auth.view_user"
    template_name = "accounts/list.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        users = User.objects.annotate(token_count=Count("tokens")).prefetch_related(
            "groups", "depot_limit__depots"
        )
        return {"accounts": [(user, role_of(user)) for user in users.order_by(Lower("username"))]}


class AddAccount(PermissionRequiredMixin, SavingFormView[AddAccountForm]):
    permission_required = "auth.add_user"
    template_name = "accounts/add.html"
    form_class = AddAccountForm
    success_url = reverse_lazy("account-list")

    def save(self, form: AddAccountForm) -> None:
        values = form.cleaned_data
        user = create_account(values["name"], values["role"], values["password"], values["depots"])
        messages.success(self.request, _("The account “%s” is ready.") % user)


class EditAccount(PermissionRequiredMixin, SavingFormView[EditAccountForm]):
    permission_required = "auth.change_user"
    template_name = "accounts/edit.html"
    form_class = EditAccountForm

    @cached_property
    def account(self) -> User:
        return get_object_or_404(User, pk=self.kwargs["pk"])

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"account": self.account}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            edited=self.account, cancel_url=reverse("account-list"), **kwargs
        )

    def save(self, form: EditAccountForm) -> None:
        self.account = form.store()
        if self.account == self.request.user:
            update_session_auth_hash(self.request, self.account)
        messages.success(self.request, _("The account “%s” is saved.") % self.account)

    def get_success_url(self) -> str:
        stepped_down = self.account == self.request.user and not self.account.has_perm(
            AccountList.permission_required
        )
        return reverse("account" if stepped_down else "account-list")
