"""The way to the provider and back.

It starts from a link, since the content security policy lets no form lead to another site.
"""

import logging
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_http_methods

from depotcast.accounts.depot_access import View
from depotcast.accounts.forms import CurrentPasswordForm
from depotcast.accounts.logout import ask_again_next_time
from depotcast.accounts.sso.identities import SignInError, admit, may_connect
from depotcast.accounts.sso.setup import Setup, SetupError, is_wanted, read_setup
from depotcast.accounts.views import first_page

logger = logging.getLogger(__name__)
# The provider tells us of a changed group only at a sign-on, so a login lasts one shift.
LOGIN_LASTS = timedelta(hours=12)
# In the session, with a sign-on's state after it: where to go, and which account to connect.
_PENDING = "sso-"


def _step(view: Callable[[HttpRequest, Setup], HttpResponse]) -> View:
    """Gives the view the setup, and shows a refusal on the page where the person began."""

    @never_cache
    @wraps(view)
    def explained(request: HttpRequest) -> HttpResponse:
        if not is_wanted():
            raise Http404
        try:
            return view(request, read_setup())
        except SetupError:
            return redirect("login")
        except SignInError as error:
            return _refuse(request, error, _wanted_page(request))

    return explained


def _refuse(request: HttpRequest, error: SignInError, wanted: str) -> HttpResponse:
    if error.cause:
        logger.warning("A single sign-on failed: %s", error.cause)
    messages.error(request, str(error))
    if request.user.is_authenticated:
        return redirect("account")
    return redirect(reverse("login") + (wanted and f"?{urlencode({'next': wanted})}"))


@login_not_required
@require_GET
@_step
def start(request: HttpRequest, setup: Setup) -> HttpResponse:
    # On a shared phone, the provider may still remember whoever logged out.
    left = {settings.LOGOUT_COOKIE_NAME, settings.ASK_AGAIN_COOKIE_NAME} & request.COOKIES.keys()
    return HttpResponseRedirect(_begin(request, setup, ask_again=bool(left)))


@login_not_required
@require_GET
@_step
def callback(request: HttpRequest, setup: Setup) -> HttpResponse:
    from depotcast.accounts.sso import provider

    pending = request.session.pop(_PENDING + request.GET.get("state", ""), None)
    if pending is None or pending["connects"] not in (None, request.user.pk):
        raise SignInError.stale()
    connecting = cast(User, request.user) if pending["connects"] else None
    try:
        user = admit(provider.finish(request, setup), setup.grants, connecting)
    except SignInError as error:
        # Or the provider would send the same person straight back, at every try.
        return ask_again_next_time(_refuse(request, error, pending["next"]))
    login(request, user)
    request.session.set_expiry(timezone.now() + LOGIN_LASTS)
    request.session.clear_expired()
    if connecting:
        messages.success(request, _("From now on, you log in by single sign-on."))
    response = HttpResponseRedirect(first_page(user, pending["next"] or reverse("overview")))
    response.delete_cookie(settings.ASK_AGAIN_COOKIE_NAME)
    return response


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
@_step
def connect(request: HttpRequest, setup: Setup) -> HttpResponse:
    """Moves a local account to single sign-on. Its owner proves both sides."""
    user = cast(User, request.user)
    if not may_connect(user):
        raise Http404
    form = CurrentPasswordForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        address = _begin(request, setup, ask_again=True, connects=user.pk)
        return render(request, "accounts/connect_next.html", {"address": address})
    return render(request, "accounts/connect.html", {"form": form})


def _begin(request: HttpRequest, setup: Setup, ask_again: bool, connects: int | None = None) -> str:
    from depotcast.accounts.sso import provider

    back = request.build_absolute_uri(reverse("sso-callback"))
    address, state = provider.begin(request, setup, back, ask_again)
    request.session[_PENDING + state] = {"next": _wanted_page(request), "connects": connects}
    return address


def _wanted_page(request: HttpRequest) -> str:
    address = request.GET.get("next", "")
    is_ours = url_has_allowed_host_and_scheme(address, request.get_host(), request.is_secure())
    return address if is_ours else ""
