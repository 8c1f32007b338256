"""What the pages about adopting a programme share."""

from collections.abc import Sequence
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.dates import MONTHS_3
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views import View

from fleet.models import EquipmentType, VehicleModel
from reliability.results import Variant


class DecidingPage(PermissionRequiredMixin, View):
    permission_required = "fleet.change_equipmenttype"

    @property
    def user(self) -> User:

        return cast(User, self.request.user)

    def done(self, said: str) -> HttpResponse:
        stale = _("The published schedule does not follow this until it is planned again.")
        link = reverse("schedule"), _("Plan again")
        text = format_html('{} {} <a href="{}">{}</a>', said, stale, *link)
        messages.success(self.request, text, "stays")
        return redirect("programme-history")


class Names:
    """Variants as a page shows them, with the names that their types and models now have."""

    def __init__(self) -> None:
        self.models = dict(VehicleModel.objects.values_list("pk", "name"))
        self.types = {each.pk: each.title for each in EquipmentType.objects.all()}

    def shown(self, variants: Sequence[Variant]) -> list[dict[str, Any]]:
        is_split = any(variant["model_ids"] for variant in variants)
        return [
            {
                "title": self._title(variant, is_split),
                "is_narrow": bool(variant["model_ids"] or variant["months"]),
                "services": [
                    {
                        "service": service,
                        "adds": [
                            self.types.get(pk, code)
                            for pk, code in zip(
                                service["equipment_ids"], service["equipment"], strict=True
                            )
                        ],
                    }
                    for service in variant["services"]
                ],
            }
            for variant in variants
        ]

    def _title(self, variant: Variant, is_split: bool) -> str:
        if (ids := variant["model_ids"]) is None:
            title = _("All other models") if is_split else _("All models")
        else:
            names = (
                self.models.get(pk, _("a deleted model")) if pk else _("No model") for pk in ids
            )
            title = ", ".join(names)
        months = ", ".join(str(MONTHS_3[month]).title() for month in variant["months"] or ())
        return f"{title}: {months}" if months else title
