"""How a request's body becomes a stored record."""

import sys
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from fleet.api.strict import refuse_unknown_fields
from fleet.records.writing import AnyRecord, correct_record, create_record

# DRF would read true as the number 1, and 1.10 as the name "1.1".
_JSON_TYPES: list[tuple[tuple[type, ...], tuple[type, ...], Any]] = [
    ((serializers.BooleanField,), (bool,), _("Send true or false.")),
    ((serializers.FloatField, serializers.IntegerField), (int, float), _("Send a number.")),
    ((serializers.CharField,), (str, int), _("Send text.")),
]


class RecordSerializer(serializers.ModelSerializer[AnyRecord]):
    """Reads a body into a record. The model and `fleet.records.writing` hold the rules."""

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(
        self, field_names: Any, declared_fields: Any, extra_kwargs: dict[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        return extra_kwargs, {}

    def to_internal_value(self, data: Any) -> Any:
        refuse_unknown_fields(data, self.fields)
        if errors := {name: [message] for name, message in self._misfits(data)}:
            raise serializers.ValidationError(errors)
        return super().to_internal_value(data)

    @transaction.atomic
    def create(self, validated_data: dict[str, Any]) -> AnyRecord:
        model: Any = self.Meta.model
        record: AnyRecord = model()
        return create_record(record, *self._prepare(record, validated_data))

    def update(self, instance: AnyRecord, validated_data: dict[str, Any]) -> AnyRecord:
        return correct_record(instance, *self._prepare(instance, validated_data))

    def fill(self, record: AnyRecord, changes: dict[str, Any]) -> None:
        """`changes` leaves out the values that were sent back as they had been read."""
        for name, value in changes.items():
            setattr(record, name, value)

    def in_api_names(self, error: ValidationError) -> serializers.ValidationError:
        names = {field.source: name for name, field in self.fields.items()}
        errors: dict[str, list[str]] = {}
        for source, found in error.update_error_dict({}).items():
            name = names.get(source, "non_field_errors")
            errors.setdefault(name, []).extend(ValidationError(found).messages)
        return serializers.ValidationError(errors)

    @cached_property
    def _stored(self) -> Mapping[str, Any]:
        return self.to_representation(self.instance) if self.instance else {}

    def _misfits(self, data: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for name, value in data.items():
            field = self.fields[name]
            if field.read_only and (value or None) != (self._stored.get(name) or None):
                yield name, _("This field is read-only. Leave it out.")
            elif isinstance(value, int) and abs(value) > sys.float_info.max:
                yield name, _("This number is too large.")
            for kinds, json_types, message in _JSON_TYPES:
                if isinstance(field, kinds) and value is not None and type(value) not in json_types:
                    yield name, message

    def _prepare(self, record: AnyRecord, values: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        resent = {
            self.fields[name].source
            for name, value in self.initial_data.items()
            if name in self._stored and value == self._stored[name]
        }
        changes = {name: value for name, value in values.items() if name not in resent}
        lists = [field.name for field in record._meta.many_to_many]
        related = {name: changes.pop(name) for name in lists if name in changes}
        self.fill(record, changes)
        # A body with the id is a reply sent back, whose defaults nobody has entered.
        for name in (changes if "id" in self.initial_data else values).keys() & record.defaulted:
            record.enter(name, values[name])
        return self.context["request"].user, related
