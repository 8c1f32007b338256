"""A request that is sent again with the same key makes no second record."""

from uuid import UUID, uuid5

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.utils import OpenApiParameter
from rest_framework import status
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.request import Request

from fleet.models import Event, Inspection, LogRecord
from fleet.models.work import AMOUNTS
from fleet.records.snapshots import repeats_original
from fleet.values.references import reference_in

HEADER = "Idempotency-Key"
KEY_PARAMETER = OpenApiParameter(
    HEADER, str, OpenApiParameter.HEADER, description="Send it again to get the first record back."
)
_LONGEST_KEY = 255
_NAMESPACE = UUID("6f1d4c52-8b0e-4f43-9a57-2d3c1e7b90a4")


def submission_of(request: Request) -> UUID | None:
    """Each account has its own keys, so two clients may both count from 1."""
    key = request.headers.get(HEADER)
    if key is None:
        return None
    if not 0 < len(key.strip()) <= _LONGEST_KEY:
        raise ValidationError({HEADER: [_("Send 1 to %d characters.") % _LONGEST_KEY]})
    return uuid5(_NAMESPACE, f"{request.user.pk} {key.strip()}")


class KeyReused(APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "key_reused"
    default_detail = gettext_lazy(
        "This Idempotency-Key was sent before with other values. Use a new key for a new record."
    )


def refuse_other_values(sent: LogRecord, first: LogRecord) -> None:
    if not repeats_original(sent, first):
        raise KeyReused


def refuse_other_order(sent: LogRecord, first: LogRecord, reference: str) -> None:
    """What a returned work order took from its visit was not sent, and is no difference."""
    if isinstance(sent, Event) and isinstance(first, Event):
        sent.found_on_visit = sent.found_on_visit or first.found_on_visit
    elif isinstance(sent, Inspection) and isinstance(first, Inspection) and first.references:
        if reference_in(reference) not in first.references:
            raise KeyReused
        sent.visit_references = first.visit_references
        if sent.equipment_id is None and first.equipment_id:
            # It was shared among the visit's types.
            for name in ("equipment_id", *AMOUNTS):
                setattr(sent, name, getattr(first, name))
    refuse_other_values(sent, first)
