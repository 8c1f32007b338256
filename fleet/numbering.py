"""Which vehicle a number means. Numbers are reused, so the answer depends on the date."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import accumulate
from typing import NamedTuple

from fleet.models import Alias, FormerNumber, Vehicle
from fleet.names import name_key

_DAY = timedelta(days=1)


class Claim(NamedTuple):
    """One vehicle's hold on one number."""

    vehicle: Vehicle
    since: date | None = None  # when it was given the number, if it had another before
    given_up: date | None = None  # its first day under another number, if that is known
    noted_on: date | None = None  # when the change was entered: it took effect no later
    is_former: bool = False

    @property
    def start(self) -> date | None:
        return max(filter(None, (self.since, self.vehicle.in_service)), default=None)

    @property
    def end(self) -> date | None:
        """The first day on which the number was surely free."""
        retired = self.vehicle.retired and self.vehicle.retired + _DAY
        return min(filter(None, (self.given_up, self.noted_on, retired)), default=None)


class Succession:
    """The vehicles that held one number in turn, and the days on which it changed hands."""

    def __init__(self, claims: Iterable[Claim]) -> None:
        self.claims = sorted(claims, key=_turn)
        self.vehicles = [claim.vehicle for claim in self.claims]
        days = map(_handover, self.claims, self.claims[1:])
        self.handovers: list[date] = list(accumulate(days, max))

    def on(self, day: date | None) -> Vehicle:
        """With no day, the last to hold it. A day with no holder goes to the one before."""
        return self.vehicles[bisect_right(self.handovers, day or date.max)]


def _turn(claim: Claim) -> tuple[bool, date, date, int]:
    """Whoever has the number today is last. The others go by when they got it."""
    has_it = not (claim.is_former or claim.vehicle.retired)
    return has_it, claim.start or date.min, claim.end or date.max, claim.vehicle.pk or 0


def _handover(earlier: Claim, later: Claim) -> date:
    if later.start and later.start > (earlier.start or date.min):
        # A vehicle that was in the fleet already cannot have had the number before it was free.
        is_free_from = earlier.given_up or (not earlier.is_former and earlier.vehicle.retired)
        return max(later.start, is_free_from or date.min)
    return earlier.end or later.start or date.min


def claims_by_key(
    vehicles: dict[int, Vehicle], keys: Collection[str] | None = None
) -> dict[str, list[Claim]]:
    """The claims of these vehicles, given by id, on each number or just on those of `keys`."""
    formers, aliases = FormerNumber.objects.order_by("pk"), Alias.objects.exclude(vehicle=None)
    if keys is not None:
        formers, aliases = formers.filter(vehicle__in=vehicles), aliases.filter(key__in=keys)
    claims: dict[str, list[Claim]] = defaultdict(list)
    since: dict[int, date | None] = {}
    for former in formers:
        if vehicle := vehicles.get(former.vehicle_id):
            began, since[vehicle.pk] = since.get(vehicle.pk), former.replaced_on
            claims[former.key].append(
                Claim(vehicle, began, former.replaced_on, former.noted_on, is_former=True)
            )
    for alias in aliases:
        if vehicle := vehicles.get(alias.vehicle_id or 0):
            claims[alias.key].append(Claim(vehicle, is_former=True))
    for vehicle in vehicles.values():
        claims[vehicle.key].append(Claim(vehicle, since.get(vehicle.pk)))
    return {key: held for key, held in claims.items() if keys is None or key in keys}


def holder(number: str, day: date | None = None) -> Vehicle | None:
    """The vehicle that had the number on that day or, with no day, the last that had it."""
    key, every = name_key(number), Vehicle.objects.select_related("depot")
    ids = FormerNumber.objects.filter(key=key).values("vehicle").order_by()
    ids = ids.union(
        Alias.objects.filter(key=key).exclude(vehicle=None).values("vehicle").order_by(),
        Vehicle._base_manager.filter(key=key).values("pk").order_by(),
    )
    vehicles = {vehicle.pk: vehicle for vehicle in every.filter(pk__in=ids)}
    claims = claims_by_key(vehicles, [key]).get(key) if vehicles else None
    return Succession(claims).on(day) if claims else None
