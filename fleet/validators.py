"""Rules about a single value."""

import math
import re
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext as _

from fleet.values.localtime import zone_names
from fleet.values.names import name_key

MOST_FACTORS = 20
LONGEST_FACTOR_TEXT = 50


def finite(value: float) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise ValidationError(_("Enter a number."))


def above_zero(value: float) -> None:
    if value <= 0:
        raise ValidationError(_("Enter a number above 0."))


def known_zone(name: str) -> None:
    if name not in zone_names():
        raise ValidationError(
            _("There is no time zone named “%(name)s”. Use a name such as Europe/Berlin."),
            params={"name": name},
        )


def currency_code(code: str) -> None:
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValidationError(_("Enter a currency's three capital letters, such as EUR or USD."))


def weekdays(days: Any) -> None:
    if not (isinstance(days, list) and all(type(day) is int and 1 <= day <= 7 for day in days)):
        raise ValidationError(_("List the days as numbers, from 1 for Monday to 7 for Sunday."))


def iso_dates(days: Any) -> None:
    for day in days if isinstance(days, list) else [""]:
        try:
            if date.fromisoformat(day).isoformat() != day:
                raise ValueError(day)
        except (TypeError, ValueError):
            raise ValidationError(_("List the dates in the form 2024-12-25.")) from None


def factor_pairs(pairs: list[tuple[Any, Any]]) -> None:
    """A vehicle's factors, each as its name and level."""
    if len(pairs) > MOST_FACTORS:
        raise ValidationError(_("Give at most %d factors.") % MOST_FACTORS)
    for text in (text for pair in pairs for text in pair):
        if not (isinstance(text, str) and text.strip()):
            raise ValidationError(_("Give each factor a name and a level, such as route = hilly."))
        if len(text.strip()) > LONGEST_FACTOR_TEXT:
            message = _("Keep each name and level within %d characters.")
            raise ValidationError(message % LONGEST_FACTOR_TEXT)
        if re.search(r"[=;\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]", text):
            raise ValidationError(_("A name or level cannot hold =, ; or a control character."))
    if len({name_key(name) for name, _level in pairs}) < len(pairs):
        raise ValidationError(_("Give each factor once."))


def between(lowest: float, highest: float) -> list[Any]:
    return [finite, MinValueValidator(lowest), MaxValueValidator(highest)]


def positive_up_to(highest: float) -> list[Any]:
    return [finite, above_zero, MaxValueValidator(highest)]


INTERVAL_DAYS = between(1, 3650)
ODOMETER_KM = between(0, 100_000_000)
CONFIDENCE = between(0.5, 0.999)
RELIABILITY_TARGET = between(0.5, 0.9999)
CALENDAR_DAY = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2200, 1, 1))]
DETECTION = between(0.05, 1)
COST = between(0, 1e12)
FAILURE_COST = positive_up_to(1e12)
MISSION_DAYS = between(0.01, 365)
MINUTES_PER_DAY = positive_up_to(10_000_000)
