"""All that it takes to choose and price a programme. It is stored, so a page needs no records."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from reliability import money, results
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.advice.programme.groups import Group, Members, find_groups
from reliability.advice.programme.offers import Offer
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import DepotFacts, is_entered
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.working_week import Week, worked_gaps

MOST_SERVICES = results.MOST_SERVICES
WEEKS_PER_YEAR = DAYS_PER_YEAR / 7
# The types are fitted apart, but by one method on one depot's paperwork, so errors partly agree.
_SHARED_ERROR = 0.1

# Days, with a row for each group and a column for each offer. 0 where the group lacks the type.
Intervals = Ints


@dataclass(frozen=True)
class Totals:
    """A year under some intervals, with an entry for each group."""

    failures: Floats
    hours: Floats
    visits: Floats
    cost: Floats
    # The same on the least favourable reading of the paperwork.
    worst_failures: Floats
    worst_cost: Floats
    # By group and type: a standard deviation of the change from today, signed by its direction.
    failure_errors: Floats
    cost_errors: Floats


def combined_error(errors: Floats) -> float:
    """The standard deviation of a sum over groups and types. The groups share each type's fit."""
    by_type = errors.sum(axis=0)
    variance = (1 - _SHARED_ERROR) * (by_type**2).sum() + _SHARED_ERROR * by_type.sum() ** 2
    return float(np.sqrt(variance))


@dataclass(frozen=True)
class Menu:
    """For pooled depots, `visit_cost` is their mean and `working_days` those that all work."""

    offers: list[Offer]
    groups: list[Group]
    visit_cost: float
    visit_cost_entered: bool
    working_days: list[int]
    confidence: float
    chosen_aim: results.Aim | None
    hours_per_week: float | None
    failures_next_year: results.Limits | None
    entered_unit: str = field(default=money.NO_CURRENCY, kw_only=True)

    @property
    def cost_unit(self) -> str:
        """Of the totals, which add up every type's costs and the visits'."""
        defaults = {offer.default_costs for offer in self.offers}
        has_currency = self.entered_unit != money.NO_CURRENCY
        if defaults <= {3} and not (has_currency and self.visit_cost_entered):
            return money.HOURS
        if defaults != {0} or (has_currency and not self.visit_cost_entered):
            return money.PART_DEFAULT
        return self.entered_unit

    def to_json(self) -> dict[str, Any]:
        # Not `asdict`, which copies every number of every curve.
        offers = [
            vars(each) | {"failures": vars(each.failures), "repairs": vars(each.repairs)}
            for each in self.offers
        ]
        plain = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return plain | {"offers": offers, "groups": [asdict(each) for each in self.groups]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Menu":
        groups = [
            Group(**each | {"members": [Members(**one) for one in each["members"]]})
            for each in stored["groups"]
        ]
        offers = [Offer.from_json(each) for each in stored["offers"]]
        parts: dict[str, Any] = {"offers": offers, "groups": groups}
        return cls(**stored | parts)

    @property
    def aim(self) -> results.Aim:
        """With none chosen: the cheapest, once half of the fitted types have a failure cost."""
        fitted = [offer for offer in self.offers if offer.alone] or self.offers
        priced = sum(offer.has_failure_cost for offer in fitted)
        return self.chosen_aim or ("cheapest" if 0 < 2 * priced >= len(fitted) else "same-hours")

    @cached_property
    def shares(self) -> Floats:
        shape = len(self.groups), len(self.offers)
        return np.array([group.shares for group in self.groups], np.float64).reshape(shape)

    @cached_property
    def carried(self) -> Bools:
        return self.shares > 0

    @cached_property
    def vehicle_days(self) -> Floats:
        return np.array([group.vehicles * DAYS_PER_YEAR for group in self.groups])

    def column(self, name: str) -> Floats:
        """One field of every offer."""
        return np.array([getattr(offer, name) for offer in self.offers], np.float64)

    def for_all(self, days: Iterable[float]) -> Intervals:
        """The same interval for a type in every group that carries it."""
        return np.array([*days], np.int64) * self.carried

    @cached_property
    def today(self) -> Intervals:
        """Each type's own interval, unless the programme in force gives a group another."""
        days = [
            [group.today.get(str(offer.id), offer.today) for offer in self.offers]
            for group in self.groups
        ]
        return np.array(days, np.int64).reshape(self.shares.shape) * self.carried

    @cached_property
    def kept(self) -> Intervals:
        """Today's, or the nearest that the limits allow."""
        kept, own = self.for_all(self.column("kept")), self.for_all(self.column("today"))
        longest = self.for_all(offer.mandatory or np.iinfo(np.int32).max for offer in self.offers)
        return np.where(self.today == own, kept, np.minimum(self.today, longest))

    @cached_property
    def _week(self) -> Week:
        return tuple(day in self.working_days for day in range(1, 8))

    def stretch(self, base: int) -> float:
        """The mean gap between visits over `base`, since no visit falls on a day off."""
        return worked_gaps((base,), self._week)[0] / base

    def change(
        self,
        effect: Literal["failures", "repairs"],
        part: Literal["mean", "worst", "spread"],
        days: Floats,
    ) -> Floats:
        """From today's, for all carriers. `days` has a column for each offer."""
        change = np.empty(days.shape)
        for at, curves in enumerate(self._curves):
            change[:, at] = np.interp(days[:, at], curves["days", ""], curves[effect, part])
        return change

    @cached_property
    def _curves(self) -> list[dict[tuple[str, str], Floats]]:
        """Each offer's lists as arrays, since converting them takes longer than reading them."""
        return [
            {("days", ""): np.array(offer.days)}
            | {
                (effect, part): np.array(values)
                for effect in ("failures", "repairs")
                for part, values in vars(getattr(offer, effect)).items()
            }
            for offer in self.offers
        ]

    @cached_property
    def totals_today(self) -> Totals:
        return self.totals(self.today)

    def totals(self, intervals: Intervals) -> Totals:
        """The shortest interval sets the visits. Each other inspection is done on one of them."""
        days, today = self.as_worked(intervals), self.as_worked(self.today)
        rounds = self.vehicle_days[:, None] * self.carried / days
        visits = rounds.max(axis=1, initial=0)
        others = np.array([group.other_failures for group in self.groups])
        failures = self.shares @ self.column("failures_today") + others
        cost = self.shares @ self.column("repairs_today") + rounds @ self.column("inspection_cost")
        cost += self.visit_cost * visits

        def moved(effect: Any, part: Any) -> Floats:
            both = self.change(effect, part, np.vstack([days, today]))
            found: Floats = self.shares * (both[: len(days)] - both[len(days) :])
            return found

        def errors(effect: Any) -> Floats:
            signed: Floats = np.abs(moved(effect, "spread")) * np.sign(days - today)
            return signed

        return Totals(
            failures=np.maximum(failures + moved("failures", "mean").sum(axis=1), 0),
            hours=rounds @ self.column("minutes") / 60,
            visits=visits,
            cost=cost + moved("repairs", "mean").sum(axis=1),
            worst_failures=failures + moved("failures", "worst").sum(axis=1),
            worst_cost=cost + moved("repairs", "worst").sum(axis=1),
            failure_errors=errors("failures"),
            cost_errors=errors("repairs"),
        )

    def as_worked(self, intervals: Intervals) -> Floats:
        """The mean gaps in a schedule. Those that are not nested are stretched as their base."""
        worked = np.ones(intervals.shape)
        for row, days, own in zip(worked, intervals, self.carried, strict=True):
            levels, places = np.unique(days[own], return_inverse=True)
            if (levels[1:] % levels[:-1]).any():
                stretch = self.stretch(int(levels[0]))
                row[own] = days[own] * np.where(places == 0, stretch, min(stretch, 1))
            else:
                row[own] = np.array(worked_gaps(tuple(levels.tolist()), self._week))[places]
        return worked


def make_menu(
    fleet: WatchedFleet,
    offers: list[Offer],
    other_failures: dict[int, float],
    failures_next_year: results.Limits | None,
) -> Menu:
    offers = sorted(offers, key=lambda offer: offer.code.casefold())
    groups = find_groups(fleet, [offer.id for offer in offers], other_failures)
    depot_ids = fleet.history.vehicles.depot[fleet.days > 0]
    sizes = {depot: int((depot_ids == depot.id).sum()) for depot in fleet.periods}
    depots = sorted(filter(sizes.get, sizes), key=lambda depot: -sizes[depot])
    depots = depots or [DepotFacts(0, "", 0)]
    hours = [depot.hours_per_week for depot in depots if depot.hours_per_week]
    shared_days = set.intersection(*(set(depot.working_days) for depot in depots))
    weights = [sizes.get(depot, 1) for depot in depots]
    return Menu(
        offers,
        groups,
        visit_cost=float(np.average([depot.visit_cost for depot in depots], weights=weights)),
        visit_cost_entered=all(is_entered(depot, "visit_cost") for depot in depots),
        working_days=sorted(shared_days or depots[0].working_days),
        confidence=fleet.settings.confidence,
        chosen_aim=next((depot.programme_aim for depot in depots if depot.programme_aim), None),
        hours_per_week=sum(hours) if len(hours) == len(depots) else None,
        failures_next_year=failures_next_year,
        entered_unit=money.shared_unit(depot.currency for depot in depots),
    )
