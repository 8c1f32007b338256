"""A handbook failure rate, adjusted for operating conditions (Gubarevych et al. 2025)."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

# Table 1: vibration and shock together.
SETTINGS = {
    "indoors": 1.0,
    "outdoors": 1.07,
    "water": 1.37,
    "road": 1.46,
    "rail": 1.54,
    "air": 1.65,
}
# Table 2: humidity in %, air temperature in °C, factor.
_CLIMATES = (((60, 70), (20, 40), 1.0), ((90, 98), (20, 25), 2.0), ((90, 98), (30, 40), 2.5))
# Table 3: the height in km at which each band begins, and its factor.
_HEIGHTS = (0, 1, 2, 3, 5, 6, 8, 10, 15, 20, 25, 30)
_BY_HEIGHT = (1.0, 1.05, 1.1, 1.14, 1.16, 1.2, 1.25, 1.3, 1.35, 1.38, 1.4, 1.45)
# Table 4: a row for each winding temperature in °C, and a column for each load.
_LOADS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_WINDINGS = {
    20: (0.1, 0.1, 0.1, 0.2, 0.3, 0.6, 0.8, 1.0),
    25: (0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 1.3),
    30: (0.1, 0.1, 0.2, 0.3, 0.6, 1.0, 1.4, 1.6),
    35: (0.1, 0.1, 0.2, 0.4, 0.9, 1.3, 1.9, 2.5),
    40: (0.1, 0.2, 0.2, 0.5, 1.2, 1.8, 2.4, 3.0),
    45: (0.2, 0.2, 0.3, 0.6, 1.4, 2.3, 3.2, 4.2),
    50: (0.2, 0.2, 0.3, 0.8, 1.8, 2.8, 4.0, 5.2),
    55: (0.2, 0.2, 0.3, 1.0, 2.2, 3.5, 5.2, 6.9),
    60: (0.2, 0.3, 0.4, 1.2, 2.5, 4.1, 6.4, 8.6),
    65: (0.2, 0.3, 0.5, 1.6, 3.4, 5.7, 8.5, 11.5),
    70: (0.3, 0.4, 0.6, 2.0, 4.2, 7.2, 10.7, 14.0),
}


class OutsideTableError(InvalidInputError):
    """The paper gives no factor for these conditions, so it must be entered by hand."""


@dataclass(frozen=True)
class AdjustedRate:
    k_mechanical: float
    k_humidity: float
    k_altitude: float
    k_load: float
    k_cycling: float
    k_ageing: float
    rate: float


def mechanical_factor(setting: str) -> float:
    """The factor for vibration and shock, looked up in `SETTINGS`.

    Source: Gubarevych et al. (2025), table 1.

    >>> mechanical_factor("road")
    1.46
    """
    if setting not in SETTINGS:
        raise InvalidInputError(f"setting must be one of {', '.join(SETTINGS)}, not {setting}")
    return SETTINGS[setting]


def humidity_factor(humidity: float, air_temperature: float) -> float:
    """The factor for humidity in % and air temperature in °C, looked up among three climates.

    Source: Gubarevych et al. (2025), table 2.

    >>> humidity_factor(95, air_temperature=22)
    2.0
    """
    humidity = checks.finite("humidity", humidity)
    air_temperature = checks.finite("air_temperature", air_temperature)
    for (driest, wettest), (coldest, hottest), factor in _CLIMATES:
        if driest <= humidity <= wettest and coldest <= air_temperature <= hottest:
            return factor
    raise OutsideTableError(
        f"humidity of {humidity:g}% at {air_temperature:g} °C is outside the table, which has "
        "60 to 70% at 20 to 40 °C, and 90 to 98% at 20 to 25 or 30 to 40 °C: enter k_humidity"
    )


def altitude_factor(altitude_km: float) -> float:
    """The factor for height, looked up by band. The edge of two bands takes the larger factor.

    Source: Gubarevych et al. (2025), table 3.

    >>> altitude_factor(1.5)
    1.05
    """
    height = checks.finite("altitude_km", altitude_km)
    if not 0 <= height <= 40:
        raise OutsideTableError(
            f"altitude_km of {height:g} is outside the table, which has 0 to 40: enter k_altitude"
        )
    return _BY_HEIGHT[bisect_right(_HEIGHTS, height) - 1]


def load_factor(winding_temperature: float, load: float) -> float:
    """The factor for winding temperature in °C and `load`, a share of the rated load.

    It is interpolated in a straight line in both directions.
    Source: Gubarevych et al. (2025), table 4.

    >>> round(load_factor(50, load=0.75), 2)  # Halfway from 1.8 to 2.8
    2.3
    """
    heat = checks.finite("winding_temperature", winding_temperature)
    load = checks.finite("load", load)
    if not (min(_WINDINGS) <= heat <= max(_WINDINGS) and _LOADS[0] <= load <= _LOADS[-1]):
        raise OutsideTableError(
            f"winding_temperature of {heat:g} °C at a load of {load:g} is outside the table, "
            "which has 20 to 70 °C and loads of 0.3 to 1: enter k_load"
        )
    at_load = [np.interp(load, _LOADS, row) for row in _WINDINGS.values()]
    return float(np.interp(heat, list(_WINDINGS), at_load))


def _cycling_factor(cycles_per_hour: float, cycle_hours: float) -> float:
    frequency = checks.non_negative("cycles_per_hour", cycles_per_hour)
    return 1 + frequency * checks.non_negative("cycle_hours", cycle_hours)


def _ageing_factor(base_rate: float, age_hours: float, ageing_shape: float) -> float:
    """`base_rate` is per hour."""
    rate, age = checks.positive("base_rate", base_rate), checks.non_negative("age_hours", age_hours)
    try:
        return math.exp(rate * math.pow(age, checks.positive("ageing_shape", ageing_shape)))
    except OverflowError:
        raise InvalidInputError("age_hours is far beyond any life at this base_rate") from None


def adjusted_rate(
    base_rate: float,
    *,
    setting: str = "indoors",
    humidity: float | None = None,
    air_temperature: float | None = None,
    altitude_km: float = 0,
    winding_temperature: float | None = None,
    load: float | None = None,
    cycles_per_hour: float = 0,
    cycle_hours: float = 0,
    age_hours: float = 0,
    ageing_shape: float = 1,
    k_humidity: float | None = None,
    k_altitude: float | None = None,
    k_load: float | None = None,
) -> AdjustedRate:
    """A handbook rate λ₀ per hour, times a factor k for each operating condition.

    λ = λ₀·∏k. Four factors come from tables. Load cycling gives 1 + cycles_per_hour·cycle_hours,
    and ageing gives exp(λ₀·age_hours^ageing_shape). A condition that is left out has a factor of 1.
    A `k_` argument replaces its table.
    Source: Gubarevych et al. (2025).

    >>> found = adjusted_rate(0.001, setting="road", humidity=95, air_temperature=22)
    >>> round(found.rate, 5)  # 0.001 × 1.46 × 2
    0.00292
    """
    if k_humidity is None:
        climate = _both_or_neither(humidity=humidity, air_temperature=air_temperature)
        k_humidity = humidity_factor(*climate) if climate else 1
    if k_altitude is None:
        k_altitude = altitude_factor(altitude_km)
    if k_load is None:
        duty = _both_or_neither(winding_temperature=winding_temperature, load=load)
        k_load = load_factor(*duty) if duty else 1
    factors = (
        mechanical_factor(setting),
        checks.positive("k_humidity", k_humidity),
        checks.positive("k_altitude", k_altitude),
        checks.positive("k_load", k_load),
        _cycling_factor(cycles_per_hour, cycle_hours),
        _ageing_factor(base_rate, age_hours, ageing_shape),
    )
    rate = checks.finite("base_rate times its factors", base_rate * math.prod(factors))
    return AdjustedRate(*factors, rate)


def _both_or_neither(**values: float | None) -> list[float]:
    given = [value for value in values.values() if value is not None]
    if len(given) == 1:
        raise InvalidInputError(f"{' and '.join(values)} must be given together")
    return given
