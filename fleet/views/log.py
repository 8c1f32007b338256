"""The pages that log, show, correct, void and restore a record, and the form's hints."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fleet.forms.event import EventForm
from fleet.forms.log import VoidForm
from fleet.models import EquipmentType, Event, Inspection, LogRecord, Record, Vehicle
from fleet.models.work import AMOUNTS
from fleet.records.numbering import holders
from fleet.records.odometers import doubt_about
from fleet.records.writing import find_submission, restore_record, void_record
from fleet.values.names import name_key
from fleet.views.base import FormPage, RecordPage
from fleet.views.changes import history_of
from fleet.views.outbox import TakesEntries, errors_as_text, outbox_mode, refused, sent
from fleet.views.routes import record_url

_MOST_SUGGESTIONS = 20


class LogFormPage(FormPage):
    template_name = "fleet/log_form.html"

    def url_after(self, record: Record) -> str:
        return record_url(record, "detail")

    def show(self, **context: Any) -> HttpResponse:
        if context["record"]:
            heading = _("Correct this %(noun)s") % {"noun": self.model._meta.verbose_name}
        elif self.model is Event and self.parameter("found_on_visit"):
            heading = _("Add a finding")
        else:
            headings = {Event: _("Log an event"), Inspection: _("Log an inspection")}
            heading = headings.get(self.model, _("Log an odometer reading"))
        return super().show(heading=heading, **context)


class LogPage(TakesEntries, LogFormPage):
    action = "add"

    def initial(self) -> dict[str, str]:
        """A label that was printed before a renumbering opens the form with today's number."""
        vehicle_id, number = self.parameter("vehicle_id"), self.parameter("vehicle")
        if vehicle_id.isdecimal() and len(vehicle_id) < 19:
            vehicle = Vehicle.objects.filter(pk=int(vehicle_id)).first()
        else:
            vehicle = Vehicle.named(number)
        name = vehicle.unique_name if vehicle else number
        return {"vehicle": name, "found_on_visit": self.parameter("found_on_visit")}

    def _former_holders(self) -> list[Vehicle]:
        """Those in whose cab a label with this number may still be."""
        return [each for each in holders(self.parameter("vehicle"))[1:] if not each.retired]

    def answer(self, form: Any, accepted: bool) -> HttpResponse:
        earlier = find_submission(form.instance)
        if earlier is None and accepted:
            return self.confirm(form.instance, _("Saved: %s"))
        if earlier and form.repeats(earlier):
            return self.confirm(earlier, _("Saved already: %s"))
        if outbox_mode(self.request):
            note = (
                _("This form was sent before, with other values.")
                if earlier
                else errors_as_text(form)
            )
            return refused(note)
        # A form that was sent, changed and sent again may be a correction or a new record: ask.
        shown = form.renewed() if earlier else form
        return self.show_form(shown, earlier=earlier)

    def confirm(self, record: LogRecord, message: str) -> HttpResponse:
        sending, doubt = outbox_mode(self.request), doubt_about(record)
        if sending != "later":
            messages.success(self.request, message % record)
        # The record's own page asks the question about its odometer.
        onward = "" if doubt or sending == "later" else self.asked_url()
        address = onward or self.url_after(record)
        if sending:
            return sent(address, doubt or "")
        return redirect(address)

    def show(self, **context: Any) -> HttpResponse:
        needs_equipment = getattr(context["form"].fields.get("equipment"), "required", False)
        return super().show(
            former_holders=[] if context["form"].is_bound else self._former_holders(),
            lacks_vehicles=not Vehicle.objects.exists(),
            lacks_equipment=needs_equipment and not EquipmentType.objects.exists(),
            **context,
        )


class CorrectPage(LogFormPage):
    action = "change"

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponse:
        if self.record.voided_at:
            return redirect(self.url_after(self.record))
        return super().get(request)


class DetailPage(RecordPage):
    template_name = "fleet/log_detail.html"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = self.record
        units = {"cost": record.vehicle.depot.currency}
        return self.show(
            record=record,
            amounts=[
                (record._meta.get_field(name).verbose_name, value, units.get(name, ""))
                for name in AMOUNTS
                if (value := getattr(record, name, None)) is not None
            ],
            history=history_of(record),
            doubt=doubt_about(record),
        )


class VoidPage(RecordPage):
    action = "change"
    template_name = "fleet/void.html"

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        if self.record.voided_at:
            return redirect(record_url(self.record, "detail"))
        return self.show(record=self.record, form=VoidForm(), cancel_url=self._way_back())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        form = VoidForm(request.POST)
        if not form.is_valid():
            return self.show(record=self.record, form=form, cancel_url=self._way_back())
        void_record(self.record, self.user, form.cleaned_data["reason"])
        # The record's own page says so itself.
        if self.asked_url():
            messages.success(request, _("Voided: %s") % self.record)
        return redirect(self._way_back())

    def _way_back(self) -> str:
        return self.asked_url() or record_url(self.record, "detail")


class RestorePage(RecordPage):
    action = "change"

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            restore_record(self.record, self.user)
        except ValidationError as error:
            messages.error(request, _("It cannot be restored. %s") % " ".join(error.messages))
        else:
            messages.success(request, _("Restored. It counts in the figures again."))
        return redirect(record_url(self.record, "detail"))


class VehicleNumbers(RecordPage):
    model = Vehicle

    def get(self, request: HttpRequest) -> HttpResponse:
        vehicles = Vehicle.objects.filter(key__contains=name_key(self.parameter("text")))
        return JsonResponse(
            {"numbers": [each.unique_name for each in vehicles[:_MOST_SUGGESTIONS]]}
        )


class VehicleHints(RecordPage):
    """The parts of a log form that depend on the vehicle."""

    model = Event

    def get(self, request: HttpRequest) -> HttpResponse:
        form = EventForm(initial={name: self.parameter(name) for name in ("vehicle", "date")})
        return JsonResponse({"tiles": str(form["equipment"]), "unit": form.odometer_unit})
