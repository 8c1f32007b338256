"""For a type with no history: its handbook rate, adjusted for each depot's conditions."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from django.utils.translation import gettext as _

from fleet.values.conditions import Setting
from reliability import wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.rates import rate_limits
from reliability.advice.inspections.evidence import FEWEST_EVENTS
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import DepotFacts, EquipmentFacts
from reliability.results import HandbookAtDepot, HandbookFactor, HandbookRate
from reliability.stats import conditions
from reliability.stats.arrays import Floats

DEFAULT_HOURS_PER_DAY = 16


def handbook_rate(log: EquipmentLog, days: Floats | None = None) -> HandbookRate | None:
    """The depots weigh as their time in service. `days` picks other exposure, by vehicle."""
    base, history = log.equipment.handbook_failures_per_million_hours, log.fleet.history
    if not base or len(log.events) >= FEWEST_EVENTS or not history.depots:
        return None
    days = log.days if days is None else days
    weights = {d: float(days[history.vehicles.depot == d.id].sum()) for d in history.depots}
    weights = {d: weight for d, weight in weights.items() if weight} or dict.fromkeys(weights, 1.0)
    depots = [_at_depot(base, log.equipment, depot) for depot in weights]
    rates = [rate for depot in depots if (rate := depot["failure_rate"]) is not None]
    complete = len(rates) == len(depots)
    rate = float(np.average(rates, weights=list(weights.values()))) if complete else None
    return {
        "base_per_million_hours": base,
        "failure_rate": rate,
        "depots": depots,
        "explanation": _explain(log, rate),
    }


def _at_depot(base: float, equipment: EquipmentFacts, depot: DepotFacts) -> HandbookAtDepot:
    factors = list(_factors(equipment, depot))
    values = [factor["value"] for factor in factors if factor["value"] is not None]
    hours = depot.operating_hours_per_day or DEFAULT_HOURS_PER_DAY
    rate = base / 1e6 * math.prod(values) * hours * DAYS_PER_YEAR
    return {
        "depot": depot.name,
        "operating_hours_per_day": hours,
        "hours_are_default": depot.operating_hours_per_day is None,
        "factors": factors,
        "failure_rate": rate if len(values) == len(factors) or equipment.handbook_factor else None,
    }


def _factors(equipment: EquipmentFacts, depot: DepotFacts) -> Iterator[HandbookFactor]:
    yield {
        "name": "setting",
        "conditions": str(Setting(depot.setting).label) if depot.setting else "",
        "value": conditions.mechanical_factor(depot.setting) if depot.setting else 1,
    }
    climate = depot.humidity_percent, depot.air_temperature_c
    yield {
        "name": "humidity",
        "conditions": _worded(climate, "{:g}%", "{:g} °C"),
        "value": _look_up(conditions.humidity_factor, *climate),
    }
    yield {
        "name": "altitude",
        "conditions": _worded((depot.altitude_m,), "{:,g} m"),
        "value": _look_up(conditions.altitude_factor, depot.altitude_m and depot.altitude_m / 1000),
    }
    duty = equipment.winding_temperature_c, equipment.load_share
    yield {
        "name": "load",
        "conditions": _worded(duty, "{:g} °C", "{:.0%}"),
        "value": _look_up(conditions.load_factor, *duty),
    }
    if equipment.handbook_factor:
        yield {"name": "by_hand", "conditions": "", "value": equipment.handbook_factor}


def _look_up(table: Callable[..., float], *given: float | None) -> float | None:
    """1 if nothing is given, and None if the table cannot say."""
    if None in given:
        return 1 if set(given) == {None} else None
    try:
        return table(*given)
    except conditions.OutsideTableError:
        return None


def _worded(values: tuple[float | None, ...], *forms: str) -> str:
    if set(values) == {None}:
        return ""
    pairs = zip(values, forms, strict=True)
    return ", ".join(_("not set") if v is None else form.format(v) for v, form in pairs)


def _explain(log: EquipmentLog, rate: float | None) -> str:
    if rate is None:
        return _(
            "The handbook rate cannot be adjusted, because the tables have no factor for some of "
            "the conditions. Enter a factor by hand on the equipment type."
        )
    text = _(
        "About %s failures per vehicle-year. This is a handbook figure, not a finding from your "
        "records. It has no limits, and does not change the interval."
    ) % wording.rounded(rate)
    own = rate_limits(len(log.failures), log.exposure / DAYS_PER_YEAR, log.confidence)
    if own and rate > own["upper"]:
        text += " " + _(
            "Your records show clearly fewer failures, unless the type was installed after they "
            "began."
        )
    elif own and rate < own["lower"]:
        text += " " + _("Your records already show clearly more failures.")
    return text
