"""What a vehicle's services come to in days, for each of its checks and each period of the plan."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import floor

from reliability.scheduling.solver.cadence import NEVER, Gaps, gaps_of
from reliability.scheduling.solver.deadlines import ROUNDING
from reliability.scheduling.solver.levels import choose_levels, own_interval
from reliability.scheduling.solver.problem import Duty, Level, Period, PlanVehicle, Problem


@dataclass(frozen=True, eq=False)
class Regime:
    """`wanted` is each check's interval, and `planned` that of the level on which it is put.

    `services` are each period's. `by_distance` has the checks that are due by km on day 0, with the
    days that the distance takes and the most days that they may wait.
    """

    wanted: Mapping[int, Gaps]
    planned: Mapping[int, Gaps]
    services: tuple[tuple[int, tuple[Level, ...]], ...]
    by_distance: Mapping[int, tuple[int, int]]

    def counted_from(self, duty: Duty, vehicle: PlanVehicle) -> int:
        """The day of the last inspection, or that which would leave as long as its km do."""
        if duty.last_done is None:
            return max(vehicle.first_day, 0) - 1
        if duty.check not in self.by_distance or duty.km_since is None or not vehicle.km_per_day:
            return duty.last_done
        days, at_most = self.by_distance[duty.check]
        due = min(days - round(duty.km_since / vehicle.km_per_day), duty.last_done + at_most)
        return due - min(days, at_most)

    def service_of(self, day: int, checks: Iterable[int]) -> str:
        done, name = set(checks), ""
        for level in next(levels for first, levels in reversed(self.services) if first <= day):
            if not done.issuperset(level.checks):
                break
            name = level.name
        return name


def regimes_of(problem: Problem) -> dict[int, Regime]:
    """By vehicle. Those that are alike share one."""

    @cache
    def bundled(checks: frozenset[int]) -> tuple[Level, ...]:
        return choose_levels((problem.checks[check] for check in checks), problem.visit_cost)

    @cache
    def regime(checks: frozenset[int], periods: tuple[Period, ...], pace: float | None) -> Regime:
        wanted: dict[int, list[tuple[int, int]]] = {check: [] for check in checks}
        planned: dict[int, list[tuple[int, int]]] = {check: [] for check in checks}
        services, by_distance = [], {}
        for period in periods:
            assigned = _carried(period.levels, checks)
            levels = assigned or bundled(checks)
            days = dict(_days_by_check(levels, pace, problem.tolerance))
            shorter = list(_days_by_check(period.shorter, pace, problem.tolerance))
            services.append((period.first_day, levels))
            for check in checks:
                own = own_interval(problem.checks[check]) or NEVER
                approved = problem.checks[check].interval or NEVER
                level = min(days.get(check, (own,)))
                cap = min((min(gap) for pk, gap in shorter if pk == check), default=NEVER)
                wanted[check].append((period.first_day, min(level if assigned else approved, cap)))
                planned[check].append((period.first_day, min(level, cap)))
                is_by_km = pace and any(each.km and check in each.checks for each in assigned)
                if is_by_km and period is periods[0] and level <= cap:
                    by_distance[check] = days[check]
        return Regime(
            {check: gaps_of(gaps) for check, gaps in wanted.items()},
            {check: gaps_of(gaps) for check, gaps in planned.items()},
            tuple(services),
            by_distance,
        )

    def own_regime(vehicle: PlanVehicle) -> Regime:
        levels = (level for each in vehicle.periods for level in (*each.levels, *each.shorter))
        pace = vehicle.km_per_day if any(level.km for level in levels) else None
        return regime(frozenset(duty.check for duty in vehicle.duties), vehicle.periods, pace)

    return {vehicle.id: own_regime(vehicle) for vehicle in problem.vehicles}


def _carried(levels: Iterable[Level], checks: frozenset[int]) -> tuple[Level, ...]:
    return tuple(
        Level(level.every, own, level.name, level.km, level.at_most)
        for level in sorted(levels, key=lambda level: level.every)
        if (own := tuple(check for check in level.checks if check in checks))
    )


def _days_by_check(
    levels: Iterable[Level], pace: float | None, tolerance: float
) -> Iterator[tuple[int, tuple[int, int]]]:
    """The days that each level takes at this pace, and the most that it may take.

    A distance is rounded to the nearest day, though never up beyond the tolerance. One that is a
    multiple of the first stays so in days, or it would miss the visits that it is to share.
    """
    base: tuple[float, int] | None = None
    for level in levels:
        days = level.every
        if level.km and pace:
            exact = level.km / pace
            days = max(1, floor(min(exact + 0.5, exact * (1 + tolerance)) + ROUNDING))
            base = base or (level.km, days)
            if exact >= 1 and abs((times := level.km / base[0]) - round(times)) < 1e-3 * times:
                days = round(times) * base[1] if base[0] >= pace else days
        yield from ((check, (min(days, NEVER), level.at_most or NEVER)) for check in level.checks)
