"""The equipment types as the solver sees them: an interval, limits and a price."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from reliability.analysis.advice.case import Case
from reliability.analysis.tables import EquipmentFacts
from reliability.models import Analysis, Result
from reliability.planning.problem import Check
from reliability.scope import Scope
from reliability.stats.delay_time import outcomes

_LONGEST_INTERVAL = 3650


def stored_results(scope: Scope) -> dict[int, Result]:
    analysis = Analysis.find(scope)
    run = analysis.last_good_run if analysis else None
    return {each.equipment_id: each for each in run.results.defer("details")} if run else {}


def make_check(
    item: EquipmentFacts, result: Result | None, recommended: bool, km_per_day: float | None
) -> Check | None:
    """None where nothing says how often to inspect. `km_per_day` is a usual vehicle's."""
    advised = result.recommendation["recommended_interval_days"] if recommended and result else None
    interval = advised or item.interval_days or item.max_interval_days
    if not interval and item.max_interval_km and km_per_day:
        interval = int(min(max(item.max_interval_km / km_per_day, 1), _LONGEST_INTERVAL))
    if not interval:
        return None
    interval = min(interval, item.max_interval_days or interval)
    return Check(
        item.id,
        interval,
        item.inspection_minutes,
        _price(item, result),
        shortest=item.min_interval_days and min(item.min_interval_days, interval),
        mandatory_days=item.max_interval_days,
        mandatory_km=item.max_interval_km,
    )


def _price(item: EquipmentFacts, result: Result | None) -> Callable[[int], float]:
    if result and result.case:
        case = Case.from_json(result.case)
        level = case.outlook.level
        costs = replace(
            case.costs, fault=case.costs.fault * level, failure=case.costs.failure * level
        )
        return cache(lambda days: float(outcomes(case.models, [days]).cost(costs).mean()))
    cost = item.inspection_minutes / 60 if item.inspection_cost is None else item.inspection_cost
    return lambda days: cost / days
