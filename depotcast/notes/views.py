"""The notes in the site, the ways to choose and stop them, and the admin's view of the mail."""

from math import ceil
from typing import Any, cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required, permission_required
from django.contrib.auth.models import User
from django.contrib.auth.views import PasswordResetConfirmView, PasswordResetView
from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from depotcast.accounts.throttling import client_address, count_try
from depotcast.notes import readers
from depotcast.notes.forms import ChoicesForm, LostPasswordForm, ResetPasswordForm
from depotcast.notes.models import MailState, Note, Part, Topic
from depotcast.notes.sending import try_again, write_note
from fleet.access import allowed_depots
from fleet.models import Depot

_NOTES_ON_A_PAGE = 20
_MAILS_SHOWN = 50
# No account has a space in its name, so this shares its count with no login.
_RESET_TRIES = "lost password"

form_methods = require_http_methods(["GET", "HEAD", "POST"])


@never_cache
@form_methods
def note_list(request: HttpRequest) -> HttpResponse:
    """A POST marks as read the notes up to the newest that its page showed."""
    user = cast(User, request.user)
    parts = readers.visible_parts(user, allowed_depots())
    notes = user.notes.filter(pk__in=parts.values("note"))
    if request.method == "POST":
        newest = request.POST.get("newest", "")[:18]
        seen = notes.filter(read_at=None, pk__lte=int(newest) if newest.isdecimal() else 0)
        seen.update(read_at=timezone.now())
        return redirect("notes")
    pages = Paginator(notes.prefetch_related(Prefetch("parts", parts)), _NOTES_ON_A_PAGE)
    context = {
        "page": pages.get_page(request.GET.get("page")),
        "zone": Depot.oldest().zone,
        "lacks_address": bool(settings.EMAIL_HOST and not user.email),
    }
    return render(request, "notes/list.html", context)


@sensitive_post_parameters()
@form_methods
def choices_page(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = ChoicesForm(request.POST if request.method == "POST" else None, user=user)
    if form.is_valid():
        form.save()
        messages.success(request, _("Your choice of notes is saved."))
        return redirect("account")
    return render(request, "notes/choices.html", {"form": form})


@login_not_required
@csrf_exempt  # A mail program posts here, and the signed address is the proof.
@never_cache
@form_methods
def stop_page(request: HttpRequest, secret: str) -> HttpResponse:
    if not (found := readers.read_stop_secret(secret)):
        return render(request, "notes/stop.html", status=404)
    (reader, topic), stops_all = found, "all" in request.POST
    if stops_all:
        readers.stop_all(reader)
    elif request.method == "POST":
        readers.choose(reader, {topic.value: False})
    context = {"topic": topic, "is_done": request.method == "POST", "stops_all": stops_all}
    return render(request, "notes/stop.html", context)


@never_cache
@form_methods
@permission_required(readers.ADMIN, raise_exception=True)
def mail_page(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if request.method == "POST":
        if "again" in request.POST:
            messages.success(request, _("Mails to be tried again now: %d.") % try_again())
        elif settings.EMAIL_HOST and user.email:
            title, text = _("A test"), _("Mail from Depotcast reaches you.")
            part = Part(title=title, text=text, path=reverse("mail"), permission=readers.ADMIN)
            write_note(user, Topic.TEST, [part])
            messages.success(request, _("A test is on its way to %s.") % user.email)
        return redirect("mail")
    mails = Note.objects.select_related("reader")
    unsent = mails.filter(state__in=[MailState.WAITING, MailState.REFUSED])
    context = {
        "server": settings.EMAIL_HOST and f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}",
        "sender": settings.DEFAULT_FROM_EMAIL,
        "site": settings.SITE_URL,
        "unsent_count": unsent.count(),
        "mails": [*unsent[:_MAILS_SHOWN], *mails.filter(state=MailState.SENT)[:_MAILS_SHOWN]],
        "zone": Depot.oldest().zone,
    }
    return render(request, "notes/mail.html", context)


class LostPasswordPage(PasswordResetView):
    template_name = "notes/lost_password.html"
    form_class = LostPasswordForm
    success_url = reverse_lazy("login")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sends_mail=bool(settings.EMAIL_HOST), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.EMAIL_HOST:
            return self.form_invalid(form)
        if wait := count_try(_RESET_TRIES, client_address(self.request)):
            form.add_error(None, _("Too many links were asked for. Try again in ten minutes."))
            response = self.render_to_response(self.get_context_data(form=form), status=429)
            response["Retry-After"] = ceil(wait.total_seconds())
            return response
        said = _("If an account with a password has this address, a link is on its way to it.")
        messages.success(self.request, said)
        return super().form_valid(form)


class ResetPasswordPage(PasswordResetConfirmView):
    template_name = "notes/reset_password.html"
    form_class: Any = ResetPasswordForm
    success_url = reverse_lazy("login")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Your password is changed. Log in with it."))
        return super().form_valid(form)
