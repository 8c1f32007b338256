"""The API's own kinds of field, and the times in a request's body."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any, cast
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

import fleet.forms.fields
from fleet.models import LogRecord, NamedRecord
from fleet.values.localtime import local_day, return_instant, to_instant

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-][\d:]+)?)?")
_FLAGS = ("time_known", "return_time_known")


@extend_schema_field(str)
class NameField(serializers.Field[NamedRecord, Any, str, Any]):
    """Refers to a record by its name, number or code, in any letter case."""

    def __init__(self, model: type[NamedRecord], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.finder = fleet.forms.fields.NameField(model)

    def to_internal_value(self, data: Any) -> NamedRecord:
        if type(data) not in (str, int):
            raise serializers.ValidationError(_("Send the name as text."), "invalid")
        return cast(NamedRecord, self.finder.clean(data))

    def to_representation(self, value: NamedRecord) -> str:
        return value.identifier


class NameListField(serializers.ListField):
    def to_representation(self, data: Any) -> list[Any]:
        return super().to_representation(data.all())


@extend_schema_field({"type": "string", "example": "2024-03-01T08:30:00+01:00"})
class MomentField(serializers.Field[date | datetime, Any, str, LogRecord]):
    """Reads a date or a time as it was written, and shows a time with the depot's offset."""

    def to_internal_value(self, data: Any) -> date | datetime:
        if isinstance(data, str) and (written := _MOMENT.fullmatch(data)):
            with suppress(ValueError):
                return (datetime if written[1] else date).fromisoformat(data)
        raise serializers.ValidationError(
            _("Send a date or a time, such as 2024-03-01, 2024-03-01T08:30 or 2024-03-01T07:30Z."),
            "invalid",
        )

    def get_attribute(self, instance: LogRecord) -> datetime | None:
        instant: datetime | None = getattr(instance, str(self.source))
        return instant and instant.astimezone(instance.zone)

    def to_representation(self, value: date | datetime) -> str:
        return value.isoformat()


def flags_of(log: type[LogRecord]) -> dict[str, str]:
    """Each time field, with the field that says whether its time of day is known."""
    return dict(zip(log.time_fields, _FLAGS, strict=False))


def written_times(record: LogRecord) -> dict[str, date | datetime]:
    """The stored times, as days where only the day is known."""
    return {
        name: instant if getattr(record, flag) else local_day(instant, record.zone)
        for name, flag in flags_of(type(record)).items()
        if (instant := getattr(record, name))
    }


def set_times(record: LogRecord, values: Mapping[str, Any]) -> None:
    """`values` holds every time that the record is to have, and the flags that were sent."""
    for name, flag in flags_of(type(record)).items():
        moment = values.get(name)
        try:
            if isinstance(moment, datetime) and values.get(flag) is False:
                moment = _day_alone(moment, record.zone, name, flag)
            setattr(record, name, moment and _instant(record, name, moment))
        except OverflowError:
            raise ValidationError({name: _("This is out of range. Check the year.")}) from None
        setattr(record, flag, moment is None or isinstance(moment, datetime))


def _instant(record: LogRecord, name: str, moment: date | datetime) -> datetime:
    if name == record.time_fields[0]:
        return to_instant(moment, record.zone)
    return return_instant(moment, record.moment, record.zone)


def _day_alone(moment: datetime, zone: ZoneInfo, name: str, flag: str) -> date:
    instant = to_instant(moment, zone)
    day = local_day(instant, zone)
    if instant == to_instant(day, zone):
        return day
    if moment.time() == time.min:
        return moment.date()
    message = _("This has a time of day, but %(flag)s is false. Set it to true, or send a date.")
    raise ValidationError({name: message % {"flag": flag}})
