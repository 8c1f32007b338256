"""Turns a plan's assignments into each vehicle's periods, with the services that hold in each."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from reliability import results
from reliability.models import Plan
from reliability.scheduling.plans.assignments import Assignment
from reliability.scheduling.solver.problem import Level, Period


class Periods:
    def __init__(self, plan: Plan, assignments: Sequence[Assignment]) -> None:
        days = [plan.date_of(day) for day in range(plan.days)]
        self._assignments: list[tuple[Assignment, list[bool]]] = []
        for each in assignments:
            months = each.variant["months"]
            holds = [
                (each.since or day) <= day <= (each.until or day)
                and (months is None or day.month in months)
                for day in days
            ]
            if any(holds):
                self._assignments.append((each, holds))
        services = [one for each, _ in self._assignments for one in each.variant["services"]]
        self.named = {pk for one in services for pk in one["equipment_ids"]}
        self.by_distance = {pk for one in services if _km(one) for pk in one["equipment_ids"]}
        self._periods = cache(self._periods_under)

    def of(self, vehicle_id: int, model_id: int | None) -> tuple[Period, ...]:
        return self._periods(
            tuple(
                at
                for at, (each, _) in enumerate(self._assignments)
                if (each.vehicle_ids is None or vehicle_id in each.vehicle_ids)
                and ((models := each.variant["model_ids"]) is None or model_id in models)
            )
        )

    def _periods_under(self, places: tuple[int, ...]) -> tuple[Period, ...]:
        own = [self._assignments[at] for at in places]
        periods, before = [], None
        for day, holding in enumerate(zip(*(holds for _, holds in own), strict=True)):
            if holding != before:
                in_force = [each for (each, _), holds in zip(own, holding, strict=True) if holds]
                periods.append(_period(day, in_force))
            before = holding
        return tuple(periods) or (Period(),)


def _period(first_day: int, in_force: list[Assignment]) -> Period:
    levels: list[Level] = []
    shorter: list[Level] = []
    for each in in_force:
        new = [_level(service) for service in each.variant["services"]]
        if each.only_shortens:
            shorter += new
        else:
            named = {check for level in new for check in level.checks}
            levels, shorter = _without(levels, named) + new, _without(shorter, named)
    return Period(first_day, tuple(levels), tuple(shorter))


def _without(levels: list[Level], named: set[int]) -> list[Level]:
    return [
        replace(level, checks=left)
        for level in levels
        if (left := tuple(check for check in level.checks if check not in named))
    ]


def _level(service: results.Service) -> Level:
    km = _km(service)
    checks = tuple(sorted(service["equipment_ids"]))
    at_most = service["at_most_days"] if km else None
    return Level(service["every_days"], checks, service["name"], km, at_most)


def _km(service: results.Service) -> float | None:
    return service["every_km"] if service["due"] == "km" else None
