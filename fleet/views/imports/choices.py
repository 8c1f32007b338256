"""The pages on which a profile is made.

What they send is taken even from a page that is older than the import, as after the browser's
Back button. Nothing is stored before the check has been seen, so that is safe.
"""

from typing import Any, ClassVar

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from fleet.forms.imports.columns import ColumnsForm
from fleet.forms.imports.free_text import FreeTextForm
from fleet.forms.imports.job_types import JobTypesForm
from fleet.forms.imports.upload import TABLES, ReadingForm
from fleet.forms.imports.values import ValuesForm
from fleet.importing.profile import Profile, profile_text
from fleet.importing.wizard import service
from fleet.importing.wizard.profiles import with_proposals
from fleet.importing.wizard.survey import Survey
from fleet.models import EquipmentType
from fleet.models.imports import ImportState
from fleet.views.imports.base import COUNTED_STEPS, ImportPage, steps

_ONWARD = {
    "import-values": _("Next: values and rows"),
    "import-job-types": _("Next: job types"),
    "import-free-text": _("Next: equipment"),
    "import": _("Check the files"),
}


class _ChoicesPage(ImportPage):
    step: ClassVar[str]
    template: ClassVar[str]
    form_class: ClassVar[Any]

    def get(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if not self.record.can_choose or self.step not in steps(self.profile, self.survey):
            return self.go("import")
        is_counted = self.survey.has_counts_for(self.record.profile, self.step == FreeText.step)
        if self.step in COUNTED_STEPS and not is_counted:
            context = {"must_start": self.record.state != ImportState.READING}
            return self.show("waiting", step=self.step, **context)
        return self._show(self.form_class(None, self.survey, self.profile))

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if not self.record.can_choose:
            raise service.WrongStateError(self.record)
        if self.step not in steps(self.profile, self.survey):
            return self.go("import")
        if not (form := self.form_class(request.POST, self.survey, self.profile)).is_valid():
            return self._show(form)
        profile, changes = self.chosen(form)
        stays = self.step in COUNTED_STEPS and "onward" not in request.POST
        page = self.step if stays else self._next(profile, Survey(**self.record.survey | changes))
        states = dict.fromkeys(COUNTED_STEPS, ImportState.READING) | {
            "import": ImportState.CHECKING
        }
        state = states.get(page, ImportState.UPLOADED)
        service.choose(
            self.record, profile_text(profile), state, is_at_words=page == FreeText.step, **changes
        )
        return self.go(page)

    def chosen(self, form: Any) -> tuple[Profile, dict[str, Any]]:
        """The profile, and the changes to the survey."""
        profile, changes = form.chosen()
        return profile, changes

    def context(self, form: Any) -> dict[str, Any]:
        return {}

    def _next(self, profile: Profile, survey: Survey) -> str:
        matters = steps(profile, survey)
        return next(s for s in list(matters)[list(matters).index(self.step) + 1 :] if matters[s])

    def _show(self, form: Any) -> HttpResponseBase:
        onward = _ONWARD[self._next(self.profile, self.survey)]
        context = {"form": form, "step": self.step, "onward": onward, **self.context(form)}
        return self.show(self.template, **context)


class Columns(_ChoicesPage):
    step, template, form_class = "import-columns", "columns", ColumnsForm

    def chosen(self, form: ColumnsForm) -> tuple[Profile, dict[str, Any]]:
        return with_proposals(self.record, form.chosen())

    def context(self, form: ColumnsForm) -> dict[str, Any]:
        table = form.definition.name
        reading = ReadingForm(initial={"table": table, "encoding": self.profile.encoding})
        return {"table": TABLES[table], "reading": reading, "rows": list(form.rows())}


class Values(_ChoicesPage):
    step, template, form_class = "import-values", "values", ValuesForm

    def chosen(self, form: ValuesForm) -> tuple[Profile, dict[str, Any]]:
        return with_proposals(self.record, form.chosen())


class JobTypes(_ChoicesPage):
    step, template, form_class = "import-job-types", "job_types", JobTypesForm


class FreeText(_ChoicesPage):
    step, template, form_class = "import-free-text", "free_text", FreeTextForm

    def context(self, form: FreeTextForm) -> dict[str, Any]:
        return {"types": EquipmentType.objects.values_list("code", "name")}


class Count(ImportPage):
    """Has the rows counted for a page that was opened by a link."""

    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        step = request.POST.get("step", "")
        profile, changes = with_proposals(self.record, self.profile)
        changes["is_at_words"] = step == FreeText.step
        service.choose(self.record, profile_text(profile), ImportState.READING, **changes)
        return self.go(step if step in COUNTED_STEPS else "import")


class ReadAgain(ImportPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        if (form := ReadingForm(request.POST)).is_valid():
            service.read_again(self.record, profile_text(Profile(**form.cleaned_data)))
        return self.go("import")
