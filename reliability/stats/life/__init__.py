"""Life laws, fitted to runs with censoring and late entry, and the replacement age they imply.

A failure at the moment of entry counts and adds no exposure. One at time 0 is placed at half of the
shortest time above 0.
"""

from reliability.stats.life.fit import LifeFit
from reliability.stats.life.laws import (
    Exponential,
    Law,
    Lognormal,
    Normal,
    Rayleigh,
    Uniform,
    Weibull,
    exponential_error,
    laws_with_mean,
)
from reliability.stats.life.ranking import LAWS, Ranking, fit_life, fit_weibull, rank_laws
from reliability.stats.life.regression import (
    LIFE_TABLE,
    PlotPoints,
    RankRegression,
    life_table,
    plot_points,
    rank_regression,
)
from reliability.stats.life.replacement import Replacement, best_replacement, replacement_cost
from reliability.stats.life.sample import NoEstimateError

__all__ = [
    "LAWS",
    "LIFE_TABLE",
    "Exponential",
    "Law",
    "LifeFit",
    "Lognormal",
    "NoEstimateError",
    "Normal",
    "PlotPoints",
    "RankRegression",
    "Ranking",
    "Rayleigh",
    "Replacement",
    "Uniform",
    "Weibull",
    "best_replacement",
    "exponential_error",
    "fit_life",
    "fit_weibull",
    "laws_with_mean",
    "life_table",
    "plot_points",
    "rank_laws",
    "rank_regression",
    "replacement_cost",
]
