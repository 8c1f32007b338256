"""Services as fleets write them: by days, by distance, or by whichever comes first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from fleet.values.units import KM_PER_MILE
from reliability.results import Service
from reliability.scheduling.programmes.checks import is_multiple

_LONGEST_DAYS = 36500


@dataclass(frozen=True)
class Written:
    """It has days, a distance, or both."""

    name: str
    days: int | None
    distance: float | None
    equipment: list[EquipmentType]


def services_from(
    written: Sequence[Written],
    in_miles: bool,
    km_per_day: float | None,
    usual_days: Mapping[int, int],
) -> list[Service]:
    """A distance becomes the days that a usual vehicle takes, since the analysis counts in days."""
    to_km = KM_PER_MILE if in_miles else 1
    pace = km_per_day / to_km if km_per_day else _pace_from_gaps(written, usual_days)
    if problems := list(_problems(written, pace)):
        raise ValidationError(problems)
    services: list[Service] = []
    minutes, step, before = 0.0, 1, None
    for each in written:
        km = each.distance and round(each.distance * to_km, 3)
        usual = min(
            each.days or math.inf, each.distance / pace if each.distance and pace else math.inf
        )
        if before and each.distance and before.distance and not (each.days or before.days):
            usual = step * each.distance / before.distance  # So that rounding does not add up
        if usual > _LONGEST_DAYS:
            raise ValidationError(_("%s would take over a hundred years to fall due.") % each.name)
        times = min(round(usual / step), (each.days or _LONGEST_DAYS) // step)
        step, before = step * max(times, 1), each
        minutes += sum(one.inspection_minutes for one in each.equipment)
        services.append(
            {
                "name": each.name,
                "every_days": step,
                "every_km": km or (round(step * km_per_day, 3) if km_per_day else None),
                "due": "km" if km else "days",
                "at_most_days": each.days if km else None,
                "equipment": [one.code for one in each.equipment],
                "equipment_ids": [one.pk for one in each.equipment],
                "minutes": minutes,
                "in_miles": in_miles,
            }
        )
        if not km and step != each.days:
            text = _(
                "%(name)s comes by days alone, so give the days of the services before it too."
            )
            raise ValidationError(text % {"name": each.name})
    return services


def _pace_from_gaps(written: Sequence[Written], usual_days: Mapping[int, int]) -> float | None:
    """With no odometer, the gaps between inspections show how long a distance takes."""
    for each in written:
        gaps = [usual_days[one.pk] for one in each.equipment if one.pk in usual_days]
        if each.distance and gaps:
            return each.distance / median(gaps)
    return None


def _problems(written: Sequence[Written], pace: float | None) -> Iterator[str]:
    for each in written:
        if not (each.days or pace):
            yield (
                _(
                    "There is not enough data to say when %s falls due, since no distances are "
                    "recorded for these vehicles. Give its days too, or enter their km per day."
                )
                % each.name
            )
    text = _(
        "The services cannot share visits: %(longer)s's %(far)s is not a multiple of %(shorter)s's "
        "%(near)s."
    )
    for shorter, longer in pairwise(written):
        names = {"longer": longer.name, "shorter": shorter.name}
        if shorter.days and longer.days and longer.days % shorter.days:
            days = {"far": _("%s days") % longer.days, "near": _("%s days") % shorter.days}
            yield text % (names | days)
        near, far = shorter.distance, longer.distance
        if near and far and not is_multiple(far, near):
            yield text % (names | {"far": f"{far:,.0f}", "near": f"{near:,.0f}"})
