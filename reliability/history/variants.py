"""What a programme's variants ask of one type on one model. It needs no database."""

from collections.abc import Collection, Sequence
from typing import TypedDict

from reliability.results import FleetComparison, Service, Variant

MONTHS = range(1, 13)


class Adopted(TypedDict):
    """A change that made a promise. It ends where the next one replaces it."""

    id: int
    is_single: bool
    equipment_ids: list[int]
    start: float
    end: float | None
    first_cycle: int
    promised: FleetComparison


class PastProgramme(TypedDict):
    """It lasts until the next. `intervals` are those that it gave the types, by id."""

    start: float
    variants: list[Variant]
    intervals: dict[str, int | None]


def naming(
    variants: Sequence[Variant], type_ids: Collection[int], *, keeps_empty: bool = False
) -> list[Variant]:
    """With these types only. A service or variant that has none is dropped, as plans need."""
    found: list[Variant] = []
    for variant in variants:
        services = []
        for service in variant["services"]:
            pairs = zip(service["equipment_ids"], service["equipment"], strict=True)
            if (kept := {pk: code for pk, code in pairs if pk in type_ids}) or keeps_empty:
                own = service.copy()
                own["equipment_ids"], own["equipment"] = [*kept], [*kept.values()]
                services.append(own)
        if any(service["equipment_ids"] for service in services):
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
