"""What a planner records about a vehicle in order to compare it, such as route = hilly."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from fleet import validators
from fleet.values.names import tidy_name


def read_factors(value: Any) -> dict[str, str]:
    """Checked and tidied, from a mapping or from text such as "route=hilly; heating=new"."""
    if isinstance(value, str):
        parts = (part.partition("=") for part in re.split(r"[;\r\n]", value) if part.strip())
        pairs = [(name, level) for name, _sign, level in parts]
    elif isinstance(value, dict):
        pairs = list(value.items())
    else:
        raise ValidationError(_("Give each factor a name and a level, such as route = hilly."))
    validators.factor_pairs(pairs)
    return {tidy_name(name): tidy_name(level) for name, level in pairs}


def factor_lines(factors: dict[str, str]) -> list[str]:
    return [f"{name} = {level}" for name, level in sorted(factors.items())]


def _readable(value: Any) -> None:
    read_factors(value)


class FactorsField(models.JSONField):
    """Factor name -> level. It takes a file's text too."""

    default_validators = [_readable]

    def to_python(self, value: Any) -> dict[str, str]:
        return read_factors(value)
