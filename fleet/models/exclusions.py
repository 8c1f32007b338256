from collections.abc import Iterator

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fleet import validators
from fleet.access import AllowedDepotsManager, InAllowedDepots
from fleet.models import constraints
from fleet.models.base import Record
from fleet.models.depot import Depot
from fleet.models.equipment import EquipmentType
from fleet.values.rules import Problem, period_problems


class Exclusion(Record):
    """An equipment type, or a period of one depot or of all, that the analysis leaves out."""

    equipment = models.OneToOneField(
        EquipmentType,
        models.CASCADE,
        related_name="+",
        verbose_name=_("equipment"),
        null=True,
        blank=True,
    )
    depot = models.ForeignKey(
        Depot, models.CASCADE, "+", verbose_name=_("depot"), null=True, blank=True
    )
    since = models.DateField(
        _("first day"), null=True, blank=True, validators=validators.CALENDAR_DAY
    )
    until = models.DateField(
        _("last day"), null=True, blank=True, validators=validators.CALENDAR_DAY
    )
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    made_at = models.DateTimeField(default=timezone.now, editable=False)
    made_by = models.CharField(max_length=150, blank=True, editable=False)

    objects = AllowedDepotsManager["Exclusion"]()

    class Meta:
        verbose_name = _("exclusion")
        ordering = ["since", "id"]
        default_permissions = ("add", "delete", "view")
        constraints = [
            constraints.check(
                "type_or_period",
                Q(equipment__isnull=False, depot=None, since=None, until=None)
                | Q(equipment=None, since__isnull=False, until__isnull=False),
            ),
            constraints.check("days_in_order", Q(until__gte=F("since"))),
        ]

    def __str__(self) -> str:
        if self.equipment:
            return str(self.equipment)
        where = self.depot or gettext("all depots")
        names = {"since": self.since, "until": self.until, "where": where}
        return gettext("%(since)s to %(until)s, %(where)s") % names

    @staticmethod
    def in_allowed_depots() -> Q:
        return Q(depot=None) | Q(InAllowedDepots("depot"))

    def problems(self) -> Iterator[Problem]:
        yield from period_problems(self.since, self.until)
        if (
            self.others()
            .filter(equipment=self.equipment, depot=self.depot, since=self.since, until=self.until)
            .exists()
        ):
            field = "equipment" if self.equipment else "since"
            yield Problem(field, gettext("This is left out already."))

    def affected_depot_id(self) -> int | None:
        return self.depot_id
