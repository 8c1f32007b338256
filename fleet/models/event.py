from collections.abc import Iterator
from datetime import date

from django.core.validators import MaxLengthValidator
from django.db import models
from django.db.models import Case, F, Max, Q, When
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.models import constraints
from fleet.models.equipment import EquipmentType
from fleet.models.log import LogManager, voided_index
from fleet.models.vehicle import Vehicle
from fleet.models.work import WorkRecord
from fleet.values import rules


class Kind(models.TextChoices):
    FAILURE = "failure", _("Failure")
    FAULT = "fault", _("Fault")
    REPLACEMENT = "replacement", _("Planned replacement")


class FoundAt(models.TextChoices):
    LINE = "line", _("On the line")
    INSPECTION = "inspection", _("At an inspection")
    RELEASE_CHECK = "release_check", _("At the release check")
    DEPOT = "depot", _("Elsewhere in the depot")


class Effect(models.TextChoices):
    NONE = "none", _("No effect on service")
    DELAYED = "delayed", _("Service delayed")
    RETURNED = "returned", _("Returned from the line")
    STOPPED = "stopped", _("Stood on the line")


STILL_OUT = Q(tracks_return=True, returned_at=None, voided_at=None)


class Event(WorkRecord):
    time_fields = ("occurred_at", "returned_at")

    vehicle = models.ForeignKey(
        Vehicle, models.PROTECT, "events", verbose_name=_("vehicle"), db_index=False
    )
    equipment = models.ForeignKey(
        EquipmentType, models.PROTECT, "events", verbose_name=_("equipment"), db_index=False
    )
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.FAILURE)
    occurred_at = models.DateTimeField(_("occurred"))
    returned_at = models.DateTimeField(_("back in service"), null=True, blank=True)
    return_time_known = models.BooleanField(_("time of return is known"), default=True)
    tracks_return = models.BooleanField(
        _("return is recorded"),
        default=False,
        help_text=_(
            "If so, an event with no return time is open. If not, its downtime is unknown."
        ),
    )
    odometer_km = models.FloatField(
        _("odometer, km"), null=True, blank=True, validators=validators.ODOMETER_KM
    )
    found_at = models.CharField(_("where it was found"), max_length=16, choices=FoundAt, blank=True)
    # A day and not a key: it holds through merges, exports, and imports that are undone and redone.
    found_on_visit = models.DateField(
        _("found on the visit of"),
        null=True,
        blank=True,
        default=None,
        validators=validators.CALENDAR_DAY,
        help_text=_("The day of the inspection that a fault counts for, whatever its own time."),
    )
    effect = models.CharField(_("effect on service"), max_length=16, choices=Effect, blank=True)
    description = models.TextField(
        _("description"), blank=True, validators=[MaxLengthValidator(10_000)]
    )
    reference = models.CharField(
        _("reference"), max_length=100, blank=True, help_text=_("Such as a work order number.")
    )
    # Tells apart a vehicle's events of one equipment type that share a reference, since order
    # numbers restart, or that have none and share a time. From 0.
    sequence = models.PositiveIntegerField(default=0, editable=False)

    objects = LogManager()

    # Set by the form or API when a reference was given out again, for a different event.
    new_event = False

    class Meta(WorkRecord.Meta):
        verbose_name = _("event")
        ordering = ["-occurred_at", "-id"]
        indexes = [
            models.Index(fields=["occurred_at", "id"], name="event_by_time"),
            models.Index(fields=["equipment", "occurred_at"], name="event_by_equipment"),
            models.Index(fields=["vehicle"], condition=STILL_OUT, name="event_still_out"),
            voided_index("occurred_at"),
        ]
        constraints = [
            *WorkRecord.Meta.constraints,
            constraints.one_of("kind", Kind.values),
            constraints.one_of("found_at", ["", *FoundAt.values]),
            constraints.one_of("effect", ["", *Effect.values]),
            constraints.not_negative("odometer_km"),
            constraints.check("returned_after_leaving", Q(returned_at__gte=F("occurred_at"))),
            models.UniqueConstraint(
                name="event_reference_once",
                fields=["vehicle", "equipment", "reference", "sequence"],
                condition=Q(voided_at=None) & ~Q(reference=""),
            ),
            # It also indexes a vehicle's events. One with a reference gives NULL: no clash.
            models.UniqueConstraint(
                "vehicle",
                "occurred_at",
                "equipment",
                Case(When(reference="", then="sequence")),
                name="event_once_by_vehicle",
            ),
        ]

    def __str__(self) -> str:
        return self.described(self.get_kind_display(), self.equipment)

    @property
    def is_open(self) -> bool:
        return self.tracks_return and self.returned_at is None and self.voided_at is None

    @property
    def when_returned(self) -> str:
        return self.show_time(self.returned_at, self.return_time_known) if self.returned_at else ""

    def problems(self) -> Iterator[rules.Problem]:
        if not (self.is_placed() and self.equipment_id):
            return
        yield from self.work_problems(self.equipment)
        if self.returned_at:
            yield from rules.return_problems(
                self.occurred_at, self.returned_at, self.zone, timezone.now()
            )
        if self.reference:
            yield from self._reference_problems()
        if self.found_on_visit:
            yield from self._visit_problems(self.found_on_visit)

    def _visit_problems(self, day: date) -> Iterator[rules.Problem]:
        stored = Event.objects.filter(pk=self.pk, vehicle=self.vehicle, found_on_visit=day)
        if stored.exists():
            return
        if not self._may_be_a_finding():
            message = gettext("Only a fault that was found at an inspection belongs to a visit.")
            yield rules.Problem("found_on_visit", message)
        elif not self.vehicle.inspections_on(day).exists():
            message = gettext("This vehicle has no inspection on that day.")
            yield rules.Problem("found_on_visit", message)

    def _may_be_a_finding(self) -> bool:
        return self.kind == Kind.FAULT and self.found_at in ("", FoundAt.INSPECTION)

    def _reference_problems(self) -> Iterator[rules.Problem]:
        message = gettext("This vehicle and equipment have an event with this reference.")
        if self.repeats_reference():
            if not self.new_event:
                hint = gettext("If the number was given out again, say that this is a new event.")
                yield rules.Problem("reference", f"{message} {hint}")
        elif self._alike().filter(voided_at=None, sequence=self.sequence).exists():
            yield rules.Problem("reference", message)

    def repeats_reference(self) -> bool:
        """Whether saving would give it a reference that a live event like it has."""
        if not (self.reference and self._alike().filter(voided_at=None).exists()):
            return False
        return not self._with_its_reference().filter(pk=self.pk).exists()

    def prepare_to_save(self) -> None:
        # Browsers send line breaks as CR LF, and files are read with LF.
        self.description = self.description.replace("\r\n", "\n")
        if self.returned_at:
            self.tracks_return = True
        if not self._may_be_a_finding():
            self.found_on_visit = None
        elif self.found_on_visit:
            self.found_at = FoundAt.INSPECTION
        if self.reference:
            twins, is_taken = self._alike(), self.new_event and self.repeats_reference()
        else:
            twins = self._alike().filter(occurred_at=self.occurred_at)
            is_taken = twins.filter(sequence=self.sequence).exists()
        if is_taken:
            self.sequence = twins.aggregate(last=Max("sequence"))["last"] + 1

    def _alike(self) -> models.QuerySet["Event"]:
        return self._with_its_reference().exclude(pk=self.pk)

    def _with_its_reference(self) -> models.QuerySet["Event"]:
        return Event.objects.filter(
            vehicle=self.vehicle, equipment=self.equipment, reference=self.reference
        )
