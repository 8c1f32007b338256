"""The pages for signing in, for one's own account, and for managing the others."""

from functools import cached_property
from typing import Any, TypeVar, cast

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, LogoutView
from django.core.exceptions import ValidationError
from django.db.models import Count
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST
from django.views.generic import FormView, TemplateView

from depotcast.accounts.demo import DEMO_ACCOUNTS
from depotcast.accounts.first_run import DeadLinkError, check_link, use_link
from depotcast.accounts.forms import (
    AddAccountForm,
    EditAccountForm,
    EditSignOnAccountForm,
    FirstAccountForm,
    NewTokenForm,
    OwnPasswordForm,
    ThrottledLoginForm,
)
from depotcast.accounts.logout import ask_again_next_time
from depotcast.accounts.models import identity_of
from depotcast.accounts.roles import Role, role_of
from depotcast.accounts.service import create_account, has_admin, set_password
from depotcast.accounts.sso.identities import may_connect
from depotcast.accounts.sso.setup import is_wanted, setup_fault
from fleet.models import Depot

AnyForm = TypeVar("AnyForm", bound=forms.Form)
AnyEditForm = EditAccountForm | EditSignOnAccountForm


@method_decorator(sensitive_post_parameters(), name="dispatch")
class SavingFormView(FormView[AnyForm]):
    """Shows what `save` refuses beside the form's fields."""

    def save(self, form: AnyForm) -> None:
        raise NotImplementedError

    def form_valid(self, form: AnyForm) -> HttpResponse:
        try:
            self.save(form)
        except ValidationError as error:
            for field, errors in error.update_error_dict({}).items():
                form.add_error(field if field in form.fields else None, ValidationError(errors))
            return self.form_invalid(form)
        return super().form_valid(form)


def first_page(user: User, address: str) -> str:
    """Staff start on today's work, unless they came for a particular page."""
    is_staff = role_of(user) == Role.STAFF
    return reverse("today") if is_staff and address == reverse("overview") else address


class LoginPage(LoginView):
    form_class = ThrottledLoginForm

    def get_success_url(self) -> str:
        return first_page(_own_account(self.request), super().get_success_url())

    def form_valid(self, form: Any) -> HttpResponse:
        # Django leaves lapsed logins in their table for ever.
        self.request.session.clear_expired()
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.seconds_to_wait:
            response.status_code = 429
            response["Retry-After"] = form.seconds_to_wait
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            demo_accounts=DEMO_ACCOUNTS if settings.DEMO else [],
            has_accounts=User.objects.exists(),
            has_admin=has_admin(),
            wants_sso=is_wanted(),
            sso_fault=setup_fault(),
            **kwargs,
        )


# Open to all, so that logging out of an expired session does not ask for a login first.
@method_decorator(login_not_required, name="dispatch")
class LogoutPage(LogoutView):
    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return ask_again_next_time(super().post(request, *args, **kwargs))


@method_decorator([login_not_required, never_cache], name="dispatch")
class FirstAccountPage(SavingFormView[FirstAccountForm]):
    template_name = "accounts/first.html"
    form_class = FirstAccountForm
    success_url = reverse_lazy("overview")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            check_link(kwargs["secret"])
            return super().dispatch(request, *args, **kwargs)
        except DeadLinkError:
            return render(request, "accounts/dead_link.html", status=404)

    @cached_property
    def depot(self) -> Depot:
        """An import may have made one already."""
        return Depot.oldest()

    def get_initial(self) -> dict[str, Any]:
        return {"depot": self.depot.name, "time_zone": self.depot.time_zone}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        exists = self.depot.pk is not None
        guess = not exists and settings.DEPOT_TIME_ZONE == "UTC" and self.request.method == "GET"
        return super().get_context_data(depot_exists=exists, guess_zone=guess, **kwargs)

    def save(self, form: FirstAccountForm) -> None:
        values = form.cleaned_data
        self.depot.name, self.depot.time_zone = values["depot"], values["time_zone"]
        admin = use_link(self.kwargs["secret"], values["name"], values["password"], self.depot)
        login(self.request, admin)


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def account_page(request: HttpRequest) -> HttpResponse:
    """A POST makes a token, and answers with it: a redirect would have to store the secret."""
    user, secret = _own_account(request), None
    form = NewTokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        secret, form = form.issue(user), NewTokenForm()
    context = {
        "role": role_of(user),
        "may_connect": is_wanted() and may_connect(user),
        "tokens": user.tokens.all(),
        "form": form,
        "secret": secret,
    }
    return render(request, "accounts/own.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(_own_account(request).tokens, pk=pk)
    token.delete()
    messages.success(request, _("The token %s no longer works.") % token)
    return redirect("account")


class PasswordPage(SavingFormView[OwnPasswordForm]):
    template_name = "accounts/password.html"
    form_class = OwnPasswordForm
    success_url = reverse_lazy("account")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"user": self.request.user}

    def save(self, form: OwnPasswordForm) -> None:
        user = _own_account(self.request)
        set_password(user, form.cleaned_data["password"])
        update_session_auth_hash(self.request, user)
        messages.success(self.request, _("Your password is changed."))


def _own_account(request: HttpRequest) -> User:
    """The middleware has sent strangers to the login page."""
    return cast(User, request.user)


def _guard_local_admins(request: HttpRequest, *roles: str | None) -> None:
    """`roles` are those that a local account has, or is about to get."""
    if Role.ADMIN in roles and identity_of(request.user):
        raise ValidationError(
            _("Only an admin who logs in with a password can make or change such an admin.")
        )


class AccountList(PermissionRequiredMixin, TemplateView):
    permission_required = "auth.view_user"
    template_name = "accounts/list.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        users = User.objects.annotate(token_count=Count("tokens")).prefetch_related(
            "groups", "depot_limit__depots", "identity"
        )
        return {"accounts": [(user, role_of(user)) for user in users.order_by(Lower("username"))]}


class AddAccount(PermissionRequiredMixin, SavingFormView[AddAccountForm]):
    permission_required = "auth.add_user"
    template_name = "accounts/add.html"
    form_class = AddAccountForm
    success_url = reverse_lazy("account-list")

    def save(self, form: AddAccountForm) -> None:
        values = form.cleaned_data
        _guard_local_admins(self.request, values["role"])
        user = create_account(values["name"], values["role"], values["password"], values["depots"])
        messages.success(self.request, _("The account “%s” is ready.") % user)


class EditAccount(PermissionRequiredMixin, SavingFormView[AnyEditForm]):
    permission_required = "auth.change_user"
    template_name = "accounts/edit.html"

    @cached_property
    def account(self) -> User:
        return get_object_or_404(User, pk=self.kwargs["pk"])

    def get_form_class(self) -> type[AnyEditForm]:
        return EditSignOnAccountForm if identity_of(self.account) else EditAccountForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"account": self.account}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            edited=self.account, cancel_url=reverse("account-list"), **kwargs
        )

    def save(self, form: AnyEditForm) -> None:
        if isinstance(form, EditAccountForm):
            _guard_local_admins(self.request, role_of(self.account), form.cleaned_data["role"])
        self.account = form.store()
        if self.account == self.request.user:
            update_session_auth_hash(self.request, self.account)
        messages.success(self.request, _("The account “%s” is saved.") % self.account)

    def get_success_url(self) -> str:
        stepped_down = self.account == self.request.user and not self.account.has_perm(
            AccountList.permission_required
        )
        return reverse("account" if stepped_down else "account-list")
