"""The programme in force, what it asks of a type on a model, and the changes that led to it."""

from collections.abc import Collection, Sequence

from fleet.models import EquipmentType, IntervalChange
from fleet.values.localtime import SECONDS_PER_DAY
from reliability.history.tables import Adopted
from reliability.models import Adoption, AdoptionKind, AdoptionState
from reliability.results import Service, Variant

MONTHS = range(1, 13)


def variants_in_force(*, keeps_empty: bool = False) -> list[Variant]:
    adoption = Adoption.in_force()
    return (
        naming(adoption.variants, followers(adoption), keeps_empty=keeps_empty) if adoption else []
    )


def read_adopted() -> list[Adopted]:
    """A programme lasts until the next, and one interval until its type's next change."""
    started = Adoption.objects.filter(state=AdoptionState.STARTED).defer("replaced")
    found: list[Adopted] = []
    steps = list(IntervalChange.objects.values_list("equipment", "made_at")) if started else []
    replaced_at = None
    for adoption in started:
        start, is_single = adoption.started_at, adoption.kind == AdoptionKind.INTERVAL
        if start is None:
            continue
        ids = [move["id"] for move in adoption.moves]
        if is_single:
            end = min((at for pk, at in steps if pk in ids and at > start), default=None)
        else:
            end, replaced_at = replaced_at, start
        if promised := adoption.promised:
            cycles = (move["after"] or 0 for move in adoption.changes or adoption.moves)
            found.append(
                {
                    "id": adoption.pk,
                    "is_single": is_single,
                    "equipment_ids": ids,
                    "start": start.timestamp() / SECONDS_PER_DAY,
                    "end": end.timestamp() / SECONDS_PER_DAY if end else None,
                    "first_cycle": max(cycles, default=0),
                    "promised": promised.get("own", promised),
                }
            )
    return found


def followers(adoption: Adoption) -> set[int]:
    """The types that it still rules. An interval that anyone set afterwards overrides it."""
    now = dict(EquipmentType.objects.values_list("pk", "interval_days"))
    expected = "after" if adoption.started_at else "before"
    return {
        move["id"]
        for move in adoption.moves
        if not move["overridden"] and now.get(move["id"], 0) == move[expected]
    }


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
