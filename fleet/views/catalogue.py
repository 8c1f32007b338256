"""Adding, editing and deleting vehicles, equipment types, vehicle models and depots."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fleet.models import Record, Vehicle
from fleet.records.writing import delete_record, refusal_to_delete
from fleet.views.base import FormPage, RecordPage
from fleet.views.changes import history_of
from fleet.views.routes import model_url, record_url


class EditPage(FormPage):
    template_name = "fleet/catalogue_form.html"

    def url_after(self, record: Record) -> str:
        if isinstance(record, Vehicle):
            return record_url(record, "detail")
        return super().url_after(record)

    def show(self, **context: Any) -> HttpResponse:
        if record := context["record"]:
            context |= {"refusal": refusal_to_delete(record), "history": history_of(record)}
        return super().show(**context)


class DeletePage(RecordPage):
    action = "delete"
    template_name = "fleet/delete.html"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.show(record=self.record, refusal=refusal_to_delete(self.record))

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            delete_record(self.record, self.user)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        else:
            messages.success(request, _("Deleted: %s") % self.record)
        return redirect(model_url(self.model, "list"))
