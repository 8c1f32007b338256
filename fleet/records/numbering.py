"""Which vehicle a number means. Numbers are reused, so the answer depends on the date."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple

from fleet.access import allowed_depots
from fleet.models import Alias, FormerNumber, Vehicle
from fleet.values.names import name_key

_DAY = timedelta(days=1)


class Tenure(NamedTuple):
    """The time for which one vehicle had one number."""

    vehicle: Vehicle
    since: date | None = None  # when it was given the number, if it had another before
    given_up: date | None = None  # its first day under another number, if that is known
    noted_on: date | None = None  # when the change was entered: it took effect no later
    is_former: bool = False
    given_by: date | None = None  # for an unknown `since`: it had the number by this day
    is_merged: bool = False  # the holder was merged into `vehicle`, whose own dates say nothing

    @property
    def start(self) -> date | None:
        """It did not have the number before this day."""
        joined = None if self.is_merged else self.vehicle.in_service
        return max(filter(None, (self.since, joined)), default=None)

    @property
    def end(self) -> date | None:
        """The first day on which the number was surely free."""
        retired = None if self.is_merged else self.vehicle.retired
        ends = (self.given_up, self.noted_on, retired and retired + _DAY)
        return min(filter(None, ends), default=None)

    @property
    def span(self) -> tuple[date | None, date | None] | None:
        """The first and last day on which it surely had the number, where an empty day has no
        limit. None if it gave the number up on a day that is not known."""
        if self.is_former and not self.given_up:
            return None
        last = min(filter(None, (self.given_up, self.vehicle.retired)), default=None)
        if not self.given_by:
            return self.start, last
        return max(self.start or date.min, min(self.given_by, last or date.max)), last


class Succession:
    """The vehicles that held one number in turn, and the days on which it changed hands."""

    def __init__(self, tenures: Iterable[Tenure]) -> None:
        every = list(tenures)
        self.tenures = sorted(every, key=lambda one: _turn(one, every)) if every[1:] else every
        self.vehicles = [tenure.vehicle for tenure in self.tenures]
        days = map(_handover, self.tenures, self.tenures[1:])
        self.handovers: list[date] = list(accumulate(days, max))

    def on(self, day: date | None) -> Vehicle:
        """With no day, the last to hold it. A day with no holder goes to the one before."""
        return self.vehicles[bisect_right(self.handovers, day or date.max)]


def _turn(tenure: Tenure, every: list[Tenure]) -> tuple[bool, date, date, int]:
    """Whoever has the number today is last. The others go by when they had it."""
    has_it = not (tenure.is_former or tenure.vehicle.retired)
    first = tenure.span[0] if tenure.span else tenure.given_by or tenure.start
    end = tenure.end or (date.min if tenure.is_former else date.max)
    if first and not tenure.span:
        # Within another's sure span it cannot have had the number: its date was mistyped.
        for began, last in filter(None, (other.span for other in every)):
            if last and (began or date.min) <= first < last:
                first, end = began, date.min if began else end
                break
    return has_it, first or date.min, end, tenure.vehicle.pk or 0


def _handover(earlier: Tenure, later: Tenure) -> date:
    start = later.start or date.min
    if later.start and not later.given_by:
        return max(start, (earlier.span and earlier.span[1]) or date.min)
    # Nothing says when the later one got the number, but it cannot have been before it was free.
    return max(start, earlier.end or later.given_by or date.min)


def own_tenures(vehicle: Vehicle, formers: Sequence[FormerNumber]) -> Iterator[tuple[str, Tenure]]:
    """One for each number that the vehicle has had, oldest first, with that number's key."""
    since = given_by = None
    for former in formers:
        yield (
            former.key,
            Tenure(vehicle, since, former.replaced_on, former.noted_on, True, given_by),
        )
        since = former.replaced_on or since
        given_by = None if former.replaced_on else former.noted_on
    yield name_key(vehicle.number), Tenure(vehicle, since, given_by=given_by)


def tenures_by_key(
    vehicles: dict[int, Vehicle], keys: Collection[str] | None = None
) -> dict[str, list[Tenure]]:
    """The tenures of these vehicles, given by id, for each number or just those of `keys`."""
    formers, aliases = FormerNumber.objects.order_by("pk"), Alias.objects.exclude(vehicle=None)
    if keys is not None:
        formers, aliases = formers.filter(vehicle__in=vehicles), aliases.filter(key__in=keys)
    formers_of: dict[int | None, list[FormerNumber]] = defaultdict(list)
    for former in formers:
        formers_of[former.vehicle_id].append(former)
    tenures: dict[str, list[Tenure]] = defaultdict(list)
    for alias in aliases:
        if heir := vehicles.get(alias.vehicle_id or 0):
            tenure = Tenure(heir, alias.since, None, alias.free_from, True, is_merged=True)
            tenures[alias.key].append(tenure)
    for vehicle in vehicles.values():
        for key, tenure in own_tenures(vehicle, formers_of[vehicle.pk]):
            tenures[key].append(tenure)
    return {key: held for key, held in tenures.items() if keys is None or key in keys}


def tenures_of(number: str) -> list[Tenure]:
    """In every depot, since a number is held once in the whole fleet."""
    return _tenures(_past_and_present_holders(number), number)


def holders(number: str) -> list[Vehicle]:
    """The allowed vehicles that have had the number, the last to hold it first."""
    in_turn = _past_and_present_holders(number)
    if len(in_turn) > 1:
        in_turn = Succession(_tenures(in_turn, number)).vehicles
    return list(dict.fromkeys(filter(_is_allowed, reversed(in_turn))))


def holder(number: str, day: date | None = None) -> Vehicle | None:
    """The vehicle that had the number on that day or, with no day, the last that had it.

    On a day when it belonged to a vehicle of a hidden depot, it means none.
    """
    if day is None:
        return next(iter(holders(number)), None)
    found = _past_and_present_holders(number)
    if len(found) > 1:
        found = [Succession(_tenures(found, number)).on(day)]
    return next(filter(_is_allowed, found), None)


def _past_and_present_holders(number: str) -> list[Vehicle]:
    key, every = name_key(number), Vehicle._base_manager.order_by()
    ids = every.filter(key=key).values("pk")
    ids = ids.union(
        FormerNumber.objects.filter(key=key).values("vehicle").order_by(),
        Alias.objects.filter(key=key).exclude(vehicle=None).values("vehicle").order_by(),
    )
    return list(every.filter(pk__in=ids).select_related("depot"))


def _tenures(vehicles: list[Vehicle], number: str) -> list[Tenure]:
    key, by_id = name_key(number), {vehicle.pk: vehicle for vehicle in vehicles}
    return tenures_by_key(by_id, [key]).get(key, []) if vehicles else []


def _is_allowed(vehicle: Vehicle) -> bool:
    allowed = allowed_depots()
    return allowed is None or vehicle.depot_id in allowed
