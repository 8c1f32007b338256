"""Holds a column's values to the validators of its model field."""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils.translation import gettext as _

from fleet.importing.cells import CellError
from fleet.models import NamedRecord


def extremes_pass(rules: "models.Field[Any, Any]", values: Collection[Any]) -> bool:
    """Numbers are held to a range and texts to a length, so the extremes speak for the rest."""
    if isinstance(rules, models.FloatField) and math.isfinite(sum(values)):
        extremes = [min(values), max(values)] if values else []
    elif set(map(type, values)) == {str} and all(
        isinstance(rule, MaxLengthValidator) for rule in rules.validators
    ):
        extremes = [max(values, key=len)]
    else:
        return False
    with suppress(CellError):
        for value in extremes:
            validated(rules, value)
        return True
    return False


def validated(rules: "models.Field[Any, Any]", value: Any) -> Any:
    try:
        for part in value if isinstance(value, tuple) else [value]:
            rules.run_validators(part)
    except ValidationError as error:
        raise CellError(_("%(cell)s is not allowed. %(rule)s"), rule=error.messages[0]) from None
    if isinstance(rules, models.IntegerField):
        if not value.is_integer():
            raise CellError(_("%(cell)s is not a whole number."))
        return int(value)
    return value


def validated_by(field: "models.Field[Any, Any] | None") -> Any:
    """A related record is given by name, so the rules of its name apply."""
    related = field and field.related_model
    if isinstance(related, type) and issubclass(related, NamedRecord):
        return related._meta.get_field(related.name_field)
    return field
