"""From a reader's position to the next records that it must fetch or drop, within its depots."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Q

from fleet.access import allowed_depots
from fleet.db.changes import KINDS, commits
from fleet.db.changes.commits import Moment
from fleet.db.paging import in_own_order
from fleet.models import ChangedRange, Vehicle

# A note that stands for many records takes a query, so a page reads only so many of them.
_MOST_RANGES = 10
_SEEN_BY_ALL = ("vehicle-model", "equipment")
_LARGEST_ID = 2**63 - 1


class Position(NamedTuple):
    # The reader has all that was committed by then.
    seen: Moment
    # A new reader is first given every record. This many of the last kinds are still to come.
    kinds_to_list: int = 0
    # Part of the way through the notes up to a later moment: that, and the place of the next note.
    until: Moment | None = None
    place: Sequence[int] = ()
    # The last id that was given of that kind or note.
    after: int = 0

    @classmethod
    def from_json(cls, values: list[Any]) -> "Position":
        seen, kinds_to_list, until, place, after = values
        return cls(Moment(*seen), kinds_to_list, until and Moment(*until), place, after)

    @property
    def has_more(self) -> bool:
        return bool(self.kinds_to_list or self.until)


class Batch(NamedTuple):
    # By kind and id: whether to call the record removed, if the reader cannot see it now.
    records: dict[tuple[str, int], bool]
    position: Position


def beginning() -> Position:
    return Position(commits.now(), kinds_to_list=len(KINDS))


def read(position: Position, limit: int) -> Batch:
    return _list_all(position, limit) if position.kinds_to_list else _follow(position, limit)


def _list_all(position: Position, limit: int) -> Batch:
    found: dict[tuple[str, int], bool] = {}
    after = position.after
    for left in range(position.kinds_to_list, 0, -1):
        kind = list(KINDS)[-left]
        everything = ChangedRange(kind=kind, field="id", first=1, last=_LARGEST_ID)
        ids = _ids(everything, after, limit - len(found))
        found |= {(kind, pk): False for pk in ids}
        if len(found) == limit:
            return Batch(found, Position(position.seen, left, after=ids[-1]))
        after = 0
    # What changed while they were listed comes next.
    return Batch(found, Position(position.seen, until=commits.now()))


def _follow(position: Position, limit: int) -> Batch:
    until = position.until or commits.now()
    notes = list(commits.notes_between(position.seen, until, position.place)[: limit + 1])
    were_ours = _once_allowed({note.left_vehicle for note in notes if note.left_vehicle})
    found: dict[tuple[str, int], bool] = {}
    after, ranges = position.after, 0
    for number, note in enumerate(notes):
        here = Position(position.seen, 0, until, commits.place_of(note), after)
        if limit in (number, len(found)) or ranges == _MOST_RANGES:
            return Batch(found, here)
        tells_removal, room = _tells_removal(note, were_ours), limit - len(found)
        is_single = note.field == "id" and note.first == note.last
        ids = [note.first] if is_single else _ids(note, after, room, tells_removal)
        for pk in ids:
            found[note.kind, pk] = tells_removal or found.get((note.kind, pk), False)
        if not is_single and len(ids) == room:
            return Batch(found, here._replace(after=ids[-1]))
        after, ranges = 0, ranges + (not is_single)
    # A round that took several pages ends with one more, for what was committed meanwhile.
    return Batch(found, Position(until, until=position.until and _if_news(until)))


def _if_news(seen: Moment) -> Moment | None:
    moment = commits.now()
    return moment if commits.notes_between(seen, moment, ()).exists() else None


def _ids(note: ChangedRange, after: int, most: int, in_any_depot: bool = False) -> list[int]:
    model = KINDS[note.kind]
    rows = (model._base_manager if in_any_depot else model._default_manager).all()
    if note.field == "id":
        rows = in_own_order(rows)
        meant = Q(pk__range=(max(note.first, after + 1), note.last))
    else:
        meant = Q((note.field, note.first), pk__gt=after)
    return list(rows.filter(meant).order_by("pk").values_list("pk", flat=True)[:most])


def _tells_removal(note: ChangedRange, vehicles_once_allowed: set[int]) -> bool:
    depots = allowed_depots()
    if depots is None or note.kind in _SEEN_BY_ALL:
        return True
    return note.left_depot in depots or note.left_vehicle in vehicles_once_allowed


def _once_allowed(vehicle_ids: Iterable[int]) -> set[int]:
    """Those that are in the reader's depots, or have left them: it may hold their records."""
    if (depots := allowed_depots()) is None:
        return set()
    # In this order, so that a vehicle that moves between the two queries is found by the second.
    present = set(Vehicle.objects.filter(pk__in=vehicle_ids).values_list("pk", flat=True))
    gone = ChangedRange.objects.filter(kind="vehicle", left_depot__in=depots, first__in=vehicle_ids)
    return present.union(gone.values_list("first", flat=True))
