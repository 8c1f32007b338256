"""The limit on a plan's size. Memory grows by about 1 kB for each unit of it."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from math import ceil, inf
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.jobs.lifecycle import JobRefusedError
from fleet.models import Depot, EquipmentType, Vehicle
from fleet.values.rules import carrier_problems
from reliability.scheduling.solver.cadence import Calendar, shortest_of
from reliability.scheduling.solver.deadlines import mandatory_rhythm
from reliability.scheduling.solver.problem import Problem
from reliability.scheduling.solver.regimes import regimes_of

LARGEST_SIZE = 1_000_000
# A visit is one unit. Each equipment type on a vehicle takes half as much memory.
_SIZE_OF_A_TYPE = 0.5


class _Needs(NamedTuple):
    """Of one vehicle."""

    types: int
    days_between_visits: float


def check_request(depot: Depot, since: date, days: int, recommended: bool) -> None:
    """From a few small queries. The intervals in km and the advice are not known yet."""
    types = [
        (each.carrier_ids(), (not recommended and each.interval_days) or each.max_interval_days)
        for each in EquipmentType.objects.prefetch_related("vehicle_models")
    ]
    in_service = Vehicle.objects.filter(depot=depot).exclude(retired__lt=since)
    fleet: Counter[_Needs] = Counter()
    for model, count in Counter(in_service.values_list("model", flat=True)).items():
        gaps = [gap or inf for ids, gap in types if not any(carrier_problems(model, ids))]
        fleet[_Needs(len(gaps), min(gaps, default=inf))] += count
    _check(depot, days, fleet)


def check_problem(depot: Depot, problem: Problem) -> None:
    """With the gaps that the solver will use."""
    regimes = regimes_of(problem)
    calendar = Calendar(problem.working, problem.tolerance)
    fleet: Counter[_Needs] = Counter()
    for vehicle in problem.vehicles:
        gaps = [calendar.cadence(shortest_of(regimes[vehicle.id].planned.values())).gap]
        limits = (mandatory_rhythm(problem.checks[d.check], d, vehicle) for d in vehicle.duties)
        gaps += [max(limit.gap, 1) for limit in limits if limit]
        fleet[_Needs(len(vehicle.duties), min(gaps))] += 1
    _check(depot, len(problem.working), fleet)


def _check(depot: Depot, days: int, fleet: Mapping[_Needs, int]) -> None:
    fixed = sum(count * needs.types * _SIZE_OF_A_TYPE for needs, count in fleet.items())
    daily = sum(count / needs.days_between_visits for needs, count in fleet.items())
    if (size := ceil(fixed + daily * days)) <= LARGEST_SIZE:
        return
    refusal = _(
        "This plan of %(depot)s is too large: its size is %(size)s, and the limit is %(limit)s."
    ) % {"depot": depot, "size": f"{size:,}", "limit": f"{LARGEST_SIZE:,}"}
    if daily and (most_days := int((LARGEST_SIZE - fixed) / daily)) > 0:
        advice = _("Plan at most %s days, lengthen the shortest interval, or split the depot.")
        raise JobRefusedError(f"{refusal} {advice % most_days}")
    advice = _("Split the depot, retire vehicles that have gone, or use fewer equipment types.")
    raise JobRefusedError(f"{refusal} {advice}")
