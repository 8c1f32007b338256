"""What the pages about records share."""

from functools import cached_property
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views import View

from fleet.forms.base import RecordForm
from fleet.models import Record
from fleet.views.routes import PREFIXES, model_url

PAGE_SIZE = 50


class RecordPage(PermissionRequiredMixin, View):
    """A page about one kind of record, for those who may do `action` to that kind."""

    model: type[Any] = Record
    action = "view"
    template_name = ""

    def get_permission_required(self) -> list[str]:
        return [self.permission(self.action)]

    def permission(self, action: str) -> str:
        return f"fleet.{action}_{self.model._meta.model_name}"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"])

    def parameter(self, name: str) -> str:
        return self.request.GET.get(name, "").replace("\0", "")

    def asked_url(self) -> str:
        """The `next` parameter, if it is a path on this site."""
        url = self.request.GET.get("next", "")
        is_local = url.startswith("/") and url_has_allowed_host_and_scheme(url, None)
        return url if is_local and url.isprintable() else ""

    def page_of(self, rows: QuerySet[Any, Any], size: int = PAGE_SIZE) -> Page[Any]:
        return Paginator(rows, size).get_page(self.request.GET.get("page"))

    def show(self, **context: Any) -> HttpResponse:
        actions = ("add", "change", "delete")
        shared = {
            "may": {action: self.user.has_perm(self.permission(action)) for action in actions},
            "prefix": PREFIXES[self.model],
            "noun": self.model._meta.verbose_name,
            "list_url": model_url(self.model, "list"),
            "add_url": model_url(self.model, "add"),
        }
        return render(self.request, self.template_name, shared | context)


class FormPage(RecordPage):
    """Adds a record or, with the action "change", corrects one."""

    form_class: type[RecordForm] = RecordForm

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        return self.show_form(self.form())

    def post(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        form = self.form(request.POST)
        return self.answer(form, form.store(self.user))

    def form(self, data: Any = None) -> RecordForm:
        if self.action == "add":
            files = None if data is None else self.request.FILES
            return self.form_class(data, files, initial=self.initial())
        # A copy of its own, so that refused values do not show in the heading.
        return self.form_class(data, instance=get_object_or_404(self.model, pk=self.record.pk))

    def initial(self) -> dict[str, str]:
        return {}

    def answer(self, form: Any, accepted: bool) -> HttpResponse:
        if not accepted:
            return self.show_form(form)
        messages.success(self.request, _("Saved: %s") % form.instance)
        return redirect(self.asked_url() or self.url_after(form.instance))

    def show_form(self, form: RecordForm, **context: Any) -> HttpResponse:
        record = None if form.is_new else self.record
        back = self.url_after(record) if record else model_url(self.model, "list")
        return self.show(form=form, record=record, cancel_url=self.asked_url() or back, **context)

    def url_after(self, record: Record) -> str:
        return model_url(self.model, "list")
