"""Repeated failures of repaired units. Check the rows with `histories`, and pass on its result.

Failures of one unit at one moment all count, but are one repair in Kijima's models. A failure at
age 0 counts only in the mean cumulative function and Laplace's test. One before a late entry is
left out, though Kijima's models keep its repair. A last failure that ends the observation counts
everywhere but in Laplace's test.
"""

from reliability.stats.recurrence.kijima import KijimaFit, fit_kijima
from reliability.stats.recurrence.mean_cumulative import MeanCumulative, mean_cumulative
from reliability.stats.recurrence.power_law import PowerLaw, fit_power_law
from reliability.stats.recurrence.trend import (
    NthFailure,
    laplace,
    robust_laplace,
    successive_failures,
)
from reliability.stats.recurrence.units import Histories, histories

__all__ = [
    "Histories",
    "KijimaFit",
    "MeanCumulative",
    "NthFailure",
    "PowerLaw",
    "fit_kijima",
    "fit_power_law",
    "histories",
    "laplace",
    "mean_cumulative",
    "robust_laplace",
    "successive_failures",
]
