"""The programme in force, and what its variants ask of one type on one model."""

from collections.abc import Collection, Sequence

from fleet.models import EquipmentType
from reliability.models import Adoption
from reliability.results import Service, Variant

MONTHS = range(1, 13)


def variants_in_force() -> list[Variant]:
    adoption = Adoption.in_force()
    return naming(adoption.variants, followers(adoption)) if adoption else []


def followers(adoption: Adoption) -> set[int]:
    """The types that it still rules. An interval that anyone set afterwards overrides it."""
    now = dict(EquipmentType.objects.values_list("pk", "interval_days"))
    expected = "after" if adoption.started_at else "before"
    return {
        move["id"]
        for move in adoption.moves
        if not move["overridden"] and now.get(move["id"], 0) == move[expected]
    }


def naming(variants: Sequence[Variant], type_ids: Collection[int]) -> list[Variant]:
    """With these types only. A service or variant that is left with none is dropped."""
    found: list[Variant] = []
    for variant in variants:
        services = []
        for service in variant["services"]:
            pairs = zip(service["equipment_ids"], service["equipment"], strict=True)
            if kept := {pk: code for pk, code in pairs if pk in type_ids}:
                own = service.copy()
                own["equipment_ids"], own["equipment"] = [*kept], [*kept.values()]
                services.append(own)
        if services:
            found.append({**variant, "services": services})
    return found


def services_by_type(
    variants: Sequence[Variant], model_id: int | None, month: int
) -> dict[int, Service]:
    """The last variant that applies and names a type wins."""
    return {
        pk: service
        for variant in variants
        if variant["model_ids"] is None or model_id in variant["model_ids"]
        if variant["months"] is None or month in variant["months"]
        for service in variant["services"]
        for pk in service["equipment_ids"]
    }


def yearly_days(variants: Sequence[Variant], model_id: int | None) -> dict[int, int]:
    """By type, the one interval that gives as many inspections a year as its seasons do.

    A type that some month lacks is left out, since it has its own interval then.
    """
    months = [services_by_type(variants, model_id, month) for month in MONTHS]
    return {
        pk: round(len(months) / sum(1 / month[pk]["every_days"] for month in months))
        for pk in months[0]
        if all(pk in month for month in months)
    }
