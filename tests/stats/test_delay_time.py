import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from reliability.stats.checks import InvalidInputError
from reliability.stats.delay_counts import CycleCounts
from reliability.stats.delay_fit import fit_delay_time
from reliability.stats.delay_time import Costs, DelayModels, mean_wait, outcomes
from tests.stats.reference import reference_cases


def model(**given):
    values = {
        "fault_rate": 0.02,
        "mean_delay": 12,
        "delay_shape": 1,
        "detection": 1,
        "sudden_rate": 0.004,
        "induced": 0,
        "running_in": 2,
        "noticed_share": 0,
        "noticed_sudden_share": 0,
    }
    return DelayModels(**{name: np.array([float(v)]) for name, v in (values | given).items()})


@pytest.mark.parametrize(("given", "expected"), reference_cases("inspection-interval"))
def test_the_cheapest_interval_matches_the_reference(given, expected):
    costs = Costs(given["inspection_cost"], given["fault_cost"], given["failure_cost"])
    models = model(**{name: v for name, v in given.items() if not name.endswith("_cost")})

    def cost(days):
        return outcomes(models, [days]).cost(costs).item()

    best = optimize.minimize_scalar(cost, bounds=(0.1, 365), options={"xatol": 1e-7})
    never = cost(1e9)
    if expected.expected["interval"] is None:
        assert best.fun > never == pytest.approx(expected.expected["cost"])
    else:
        assert {"interval": best.x, "cost": best.fun} == expected


@pytest.mark.parametrize("detection", [0.05, 0.5, 0.8, 1])
def test_counts_match_the_closed_form_for_exponential_delays(detection):
    days = np.array([1.0, 7, 365])
    q = np.exp(-days / 12)
    found = 0.02 * 12 * (1 - q) * detection / (1 - (1 - detection) * q)

    priced = outcomes(model(detection=detection, induced=0.01), days)

    assert_allclose(priced.faults[0] * days, found, rtol=1e-6)
    assert_allclose(priced.failures[0] * days, 0.024 * days - found + 0.01, rtol=1e-6)


@pytest.mark.parametrize("shape", [0.7, 2, 3])
@pytest.mark.parametrize("age", [0.1, 7, 400])
def test_the_mean_wait_is_the_area_under_the_weibull_survival_curve(shape, age):
    law = stats.weibull_min(shape, scale=12 / math.gamma(1 + 1 / shape))
    wait = mean_wait(np.array([age]), np.array([12.0]), shape)
    assert wait.item() == pytest.approx(integrate.quad(law.sf, 0, age)[0], rel=1e-4)


def test_a_fault_that_is_noticed_in_the_depot_is_no_failure():
    priced = outcomes(model(noticed_share=1), [7])
    assert (priced.faults.item(), priced.failures.item()) == pytest.approx((0.02, 0.004))


def weekly_counts(cycles):
    """Exactly what the model above expects of each day of the week."""
    edges = np.arange(8.0)
    waiting = 0.02 * 12 * -np.expm1(-edges / 12)
    return CycleCounts(
        edges=edges,
        days_at_risk=np.full(7, float(cycles)),
        failures=cycles * (0.024 - np.diff(waiting)),
        noticed=np.zeros(7),
        gaps=np.array([7.0]),
        inspections=np.array([float(cycles)]),
        found=cycles * waiting[-1:],
        usual_gap=7,
    )


def test_the_fit_holds_the_true_parameters_and_narrows_with_more_data():
    few, many = (fit_delay_time(weekly_counts(n), detection=1).models for n in (500, 20_000))

    for name, truth in (("fault_rate", 0.02), ("mean_delay", 12), ("sudden_rate", 0.004)):
        wide, narrow = (np.quantile(getattr(fit, name), [0.05, 0.95]) for fit in (few, many))
        assert narrow[0] < truth < narrow[1]
        assert np.ptp(narrow) < np.ptp(wide)


def test_counts_with_no_events_and_an_impossible_detection_are_refused():
    counts = weekly_counts(100)
    with pytest.raises(InvalidInputError, match="at least one event"):
        fit_delay_time(replace(counts, failures=np.zeros(7), found=np.zeros(1)))
    with pytest.raises(InvalidInputError, match="detection"):
        fit_delay_time(counts, detection=0.01)
