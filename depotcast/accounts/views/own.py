"""The pages for one's own account."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from depotcast.accounts.forms import OwnPasswordForm
from depotcast.accounts.roles import role_of
from depotcast.accounts.service import set_password
from depotcast.accounts.token_form import NewTokenForm
from depotcast.accounts.views.base import SavingFormView, own_account


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def account_page(request: HttpRequest) -> HttpResponse:
    """A POST makes a token, and answers with it: a redirect would have to store the secret."""
    user, secret = own_account(request), None
    form = NewTokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        secret, form = form.issue(user), NewTokenForm()
    context = {"role": role_of(user), "tokens": user.tokens.all(), "form": form, "secret": secret}
    return render(request, "accounts/own.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(own_account(request).tokens, pk=pk)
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
        user = own_account(self.request)
        set_password(user, form.cleaned_data["password"])
        update_session_auth_hash(self.request, user)
        messages.success(self.request, _("Your password is changed."))
