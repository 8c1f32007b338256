"""The server's side of static/js/outbox.js, which sends the entries that a device has kept."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.middleware.csrf import get_token
from django.utils.html import strip_tags
from django.utils.translation import gettext as _
from django.views import View
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe


def outbox_mode(request: HttpRequest) -> str:
    """Whether the entry is sent "now", while someone waits, or "later". Empty for a plain form."""
    return request.headers.get("Outbox", "")


def sent(address: str, note: str = "") -> JsonResponse:
    return JsonResponse({"state": "sent", "record": address, "note": note})


def refused(note: str, status: int = 200) -> JsonResponse:
    """With the status 200, the device offers to show the form with its errors."""
    return JsonResponse({"state": "refused", "note": note}, status=status)


def errors_as_text(form: BaseForm) -> str:
    return " ".join(
        f"{strip_tags(str(form[name].label))}: {message}" if name in form.fields else str(message)
        for name, messages in form.errors.items()
        for message in messages
    )


class TakesEntries(View):
    """Stores an entry only under the account that entered it, and gives each refusal a reason."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        account = request.user.get_username()
        if request.POST.get("entered_by", account) != account:
            if outbox_mode(request):
                return JsonResponse({"state": "login"}, status=403)
            raise PermissionDenied
        if not outbox_mode(request):
            return super().dispatch(request, *args, **kwargs)
        try:
            return super().dispatch(request, *args, **kwargs)
        except PermissionDenied:
            return refused(_("Your account may not do this. An admin can change its role."), 403)
        except Http404:
            return refused(_("Its vehicle is no longer in one of your depots."), 404)


@require_safe
@never_cache
def session(request: HttpRequest) -> JsonResponse:
    """Who is logged in now, and a token for them: the page's own may be from an earlier login."""
    return JsonResponse({"user": request.user.get_username(), "token": get_token(request)})
