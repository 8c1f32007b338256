"""The programme in force, and the changes that led to it."""

from fleet.models import EquipmentType, IntervalChange
from fleet.values.localtime import SECONDS_PER_DAY
from reliability.history.variants import Adopted, PastProgramme, naming
from reliability.models import Adoption, AdoptionKind, AdoptionState
from reliability.results import Variant

_LONG_AGO = -1e5


def variants_in_force(*, keeps_empty: bool = False) -> list[Variant]:
    adoption = Adoption.in_force()
    return (
        naming(adoption.variants, followers(adoption), keeps_empty=keeps_empty) if adoption else []
    )


def read_programmes() -> list[PastProgramme]:
    """Oldest first. One that was entered says how things have been, so it replaces the last."""
    started = Adoption.objects.filter(state=AdoptionState.STARTED).order_by("id")
    rows = started.exclude(kind=AdoptionKind.INTERVAL)
    found: list[PastProgramme] = []
    for kind, at, variants, moves in rows.values_list("kind", "started_at", "variants", "moves"):
        start = at.timestamp() / SECONDS_PER_DAY if at else _LONG_AGO
        if kind == AdoptionKind.ENTERED:
            start = found.pop()["start"] if found else _LONG_AGO
        intervals = {str(move["id"]): move["after"] for move in moves if not move["overridden"]}
        found.append({"start": start, "variants": variants, "intervals": intervals})
    return found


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
