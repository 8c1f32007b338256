from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views import View

from fleet.importing.wizard.service import WrongStateError
from fleet.importing.wizard.survey import Survey
from fleet.models import Import


class ImportingPage(PermissionRequiredMixin, View):
    permission_required = "fleet.import_records"

    @property
    def username(self) -> str:
        return self.request.user.get_username()


class ImportPage(ImportingPage):
    """A page about one import."""

    @cached_property
    def record(self) -> Import:
        return get_object_or_404(Import, pk=self.kwargs["pk"])

    @cached_property
    def survey(self) -> Survey:
        return Survey(**self.record.survey)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except WrongStateError as error:
            messages.warning(request, str(error))
            return self.go("import")

    def require_same_revision(self) -> None:
        """What is sent was chosen on a page, which may be older than the import."""
        if self.request.POST.get("revision") != str(self.record.revision):
            raise WrongStateError(self.record)

    def go(self, name: str) -> HttpResponseBase:
        return redirect(name, self.kwargs["pk"])
