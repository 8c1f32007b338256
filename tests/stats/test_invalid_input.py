from math import inf, nan

import pytest

from reliability.stats.checks import InvalidInputError
from reliability.stats.dispersion import dispersion
from reliability.stats.estimate import Estimate
from reliability.stats.group import (
    group_reliability,
    interval_for_reliability,
    mtbf_for_reliability,
)
from reliability.stats.hazard import binned_hazard, hazard_edges
from reliability.stats.published import published_intervals, state_curves
from reliability.stats.rates import binomial_share, poisson_rate
from reliability.stats.survival import kaplan_meier


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (poisson_rate, (-1, 10), "events must be 0 or more"),
        (poisson_rate, (None, 10), "events must be a finite number"),
        (poisson_rate, (1, 0), "exposure must be greater than 0"),
        (poisson_rate, (1, inf), "exposure must be a finite number"),
        (poisson_rate, (1, 10, 90), "confidence must be greater than 0 and less than 1"),
        (binomial_share, (0, 0), "total must be greater than 0"),
        (binomial_share, (6, 5), "count must not exceed total"),
        (Estimate(2, 1, 3).scaled, (-1,), "factor must be 0 or more"),
        (dispersion, ([1, 2], [1]), "counts and exposures must have the same length"),
        (dispersion, ([1.5, 2], [1, 1]), "counts must hold only whole numbers"),
        (kaplan_meier, ([1, nan], [1, 1]), "times must hold only finite numbers"),
        (kaplan_meier, ([-1], [1]), "times must hold no negative numbers"),
        (kaplan_meier, ([[1]], [1]), "times must be a flat list"),
        (kaplan_meier, (["soon"], [1]), "times must be a list of numbers"),
        (kaplan_meier, ([1], [2]), "failed must hold only true and false"),
        (kaplan_meier, ([1], [1], [2]), "entry must not be later"),
        (binned_hazard, ([1], [1], [0]), "edges must be two or more"),
        (binned_hazard, ([1], [1], [0, 2, 2]), "edges must be .* strictly increasing"),
        (hazard_edges, ([1], [1], 0), "most_bins must be greater than 0"),
        (group_reliability, (0, 10), "interval must be greater than 0"),
        (group_reliability, (1, 10, "other"), "form must be exact or published"),
        (group_reliability, (1, 10, "published", 2.5), "units must be a whole number"),
        (interval_for_reliability, (1, 10), "reliability must be .* less than 1"),
        (interval_for_reliability, (1e-200, 1e200), "interval too extreme"),
        (mtbf_for_reliability, (0.4, 7, "published", 1), "reliability must be greater than 0.5"),
        (published_intervals, (1, -1, 10), "faults must be 0 or more"),
        (state_curves, (0.1, 1.5, [1]), "fault_share must be from 0 to 1"),
    ],
)
def test_refusal_names_the_argument_and_the_cause(function, arguments, message):
    with pytest.raises(InvalidInputError, match=message):
        function(*arguments)
