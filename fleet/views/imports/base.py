"""What the pages of an import share: who may see them, and the steps that it has."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _
from django.views import View

from fleet.importing.checking.words import kind_meant
from fleet.importing.definitions import EVENTS
from fleet.importing.profile import Profile
from fleet.importing.wizard.free_text import text_column
from fleet.importing.wizard.profiles import profile_of
from fleet.importing.wizard.service import WrongStateError
from fleet.importing.wizard.survey import Survey
from fleet.models import Import

_STEPS = {
    "import-columns": _("Columns"),
    "import-values": _("Values and rows"),
    "import-job-types": _("Job types"),
    "import-free-text": _("Equipment from text"),
    "import": _("Check"),
}
# These show counts that a worker makes.
COUNTED_STEPS = ("import-job-types", "import-free-text")


def steps(profile: Profile, survey: Survey) -> dict[str, bool]:
    """The pages by name, and whether each matters. The others are reached only by their links."""
    if profile.definitions[0] is not EVENTS:
        return {step: True for step in _STEPS if step not in COUNTED_STEPS}
    kinds = survey.texts(*profile.columns.get("kind", ()))
    has_kind_rules = profile.kind or any(rule.kind for rule in profile.rules)
    has_equipment_rules = any(rule.equipment for rule in profile.rules)
    return dict.fromkeys(_STEPS, True) | {
        "import-job-types": bool(survey.job_columns or has_kind_rules)
        or not all(map(kind_meant, filter(None, kinds))),
        "import-free-text": has_equipment_rules or bool(text_column(profile, survey.text_column)),
    }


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

    @cached_property
    def profile(self) -> Profile:
        return profile_of(self.record)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            response = super().dispatch(request, *args, **kwargs)
        except WrongStateError as error:
            messages.warning(request, str(error))
            response = self.go("import")
        # The browser's Back button must show the choices as they are now.
        add_never_cache_headers(response)
        return response

    def show(self, template: str, **context: Any) -> HttpResponseBase:
        context |= {"record": self.record, "survey": self.survey}
        if self.record.can_choose:
            context["steps"] = {step: _STEPS[step] for step in steps(self.profile, self.survey)}
        return render(self.request, f"imports/{template}.html", context)

    def go(self, name: str) -> HttpResponseBase:
        return redirect(name, self.kwargs["pk"])
