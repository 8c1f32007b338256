"""Why a programme cannot be adopted."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from django.utils.translation import gettext as _

from fleet.models import EquipmentType
from reliability import wording
from reliability.results import MOST_SERVICES, Service, Variant
from reliability.scheduling.programmes.moves import named_types

# Distances are rounded, and may have been written in miles.
_ROUNDING = 0.005


def shape_problems(variants: Sequence[Variant]) -> Iterator[str]:
    ids = named_types(variants)
    if not ids:
        yield _("The programme names no equipment.")
    elif EquipmentType.objects.filter(pk__in=ids).count() < len(ids):
        yield _(
            "One of its equipment types has been merged or deleted. Choose the programme again."
        )
    for variant in variants:
        services = variant["services"]
        if len(services) > MOST_SERVICES:
            text = _("It has %(count)s services, and a programme has at most %(most)s.")
            yield text % {"count": len(services), "most": MOST_SERVICES}
        names = [service["name"].strip().casefold() for service in services]
        if "" in names or len(set(names)) < len(names):
            yield _("Give each service a name of its own.")
        if sum(len(each["equipment_ids"]) for each in services) > len(named_types([variant])):
            yield _("A type is in two services. Each service already includes the ones before it.")
        for shorter, longer in pairwise(services):
            if not _nests(shorter, longer):
                text = _(
                    "The services cannot share visits: %(longer)s (%(rarely)s) is not a multiple "
                    "of %(shorter)s (%(often)s)."
                )
                yield text % {
                    "longer": longer["name"],
                    "rarely": wording.due(longer),
                    "shorter": shorter["name"],
                    "often": wording.due(shorter),
                }


def limit_problems(variants: Sequence[Variant], is_recommended: bool) -> Iterator[str]:
    """The advice has turned a limit in km into days, which may lie below the minimum."""
    types = EquipmentType.objects.in_bulk(named_types(variants))
    for service in (each for variant in variants for each in variant["services"]):
        days, km = service["every_days"], service["every_km"]
        for each in (types[pk] for pk in service["equipment_ids"] if pk in types):
            yield from mandatory_problems(each, days)
            if is_recommended:
                continue
            if each.min_interval_days and days < each.min_interval_days:
                text = _("%(name)s: %(asked)s is under its minimum of %(limit)s.")
                yield _about(text, each, wording.days(days), wording.days(each.min_interval_days))
            if km and each.max_interval_km and km > each.max_interval_km * (1 + _ROUNDING):
                yield _over(each, *(_("%s km") % f"{x:,.0f}" for x in (km, each.max_interval_km)))


def mandatory_problems(equipment: EquipmentType, days: int | None) -> Iterator[str]:
    if days and equipment.max_interval_days and days > equipment.max_interval_days:
        yield _over(equipment, wording.days(days), wording.days(equipment.max_interval_days))


def is_multiple(longer: float, shorter: float) -> bool:
    times = round(longer / shorter)
    return times >= 1 and abs(longer / shorter - times) <= _ROUNDING * times


def _nests(shorter: Service, longer: Service) -> bool:
    first, second = shorter["every_days"], longer["every_days"]
    if second <= first or second % first:
        return False
    if shorter["due"] == longer["due"] == "km" and shorter["every_km"] and longer["every_km"]:
        return is_multiple(longer["every_km"], shorter["every_km"])
    return True


def _over(equipment: EquipmentType, asked: str, limit: str) -> str:
    text = _("%(name)s: %(asked)s is over its mandatory maximum of %(limit)s.")
    return _about(text, equipment, asked, limit)


def _about(text: str, equipment: EquipmentType, asked: str, limit: str) -> str:
    return text % {"name": equipment.title, "asked": asked, "limit": limit}
