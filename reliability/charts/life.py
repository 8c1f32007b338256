"""What happens to one equipment type in the days after a repair or an inspection."""

import numpy as np
from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import laws, style
from reliability.charts.style import Chart, Json, Numbers
from reliability.history.days import DAYS_PER_YEAR
from reliability.results import Bins, LifeCurves, Profile, States
from reliability.stats.arrays import Floats
from reliability.studies.life.findings import LifeFindings


def survival(curves: LifeCurves, confidence: float, fitted: LifeFindings | None = None) -> Chart:
    points = curves["survival"]
    ages, law = _exponential(curves)
    return _chart(
        "survival-laws",
        _("P(t) beside the laws of life"),
        _("The chance of no line failure since the repair, as far as the records reach."),
        [
            *style.band(
                style.limits_name(confidence),
                points["days"],
                points["lower"],
                points["upper"],
                "hv",
            ),
            style.line(_("Recorded"), points["days"], points["value"], shape="hv"),
            _law(ages, law),
            *laws.best_survival(fitted, ages[-1]),
        ],
        style.probability_axis(),
    )


def failure_probability(curves: LifeCurves, confidence: float) -> Chart:
    points = curves["survival"]
    value, lower, upper = (
        [1 - share for share in shares]
        for shares in (points["value"], points["upper"], points["lower"])
    )
    ages, law = _exponential(curves)
    return _chart(
        "failure-probability",
        _("Chance of a failure since the repair, Q(t)"),
        _("Q(t) = 1 − P(t)."),
        [
            *style.band(style.limits_name(confidence), points["days"], lower, upper, "hv"),
            style.line(_("Recorded"), points["days"], value, shape="hv"),
            _law(ages, 1 - law),
        ],
        style.probability_axis(),
    )


def hazard(curves: LifeCurves, confidence: float, fitted: LifeFindings | None = None) -> Chart:
    ages = np.array([0, curves["hazard"]["edges"][-1]])
    steady = np.full(2, curves["exponential_rate_per_day"] * DAYS_PER_YEAR)
    return _chart(
        "hazard-laws",
        _("λ(t) beside the laws of life"),
        _(
            "Flat means that failures come at random, and rising suggests wear. Falling can mean "
            "repairs that do not hold, or only that some vehicles are worse than others."
        ),
        [
            *_steps(curves["hazard"], DAYS_PER_YEAR, confidence),
            _law(ages, steady),
            *laws.best_hazard(fitted, curves["hazard"], DAYS_PER_YEAR),
        ],
        _rate_axis(_("Failures per vehicle-year"), curves["hazard"]),
    )


def density(curves: LifeCurves, confidence: float) -> Chart:
    ages, law = _exponential(curves)
    return _chart(
        "density",
        _("When the next failure comes, f(t)"),
        _("The share of repairs whose next failure comes on each day."),
        [
            *_steps(curves["density"], 100, confidence),
            _law(ages, 100 * curves["exponential_rate_per_day"] * law),
        ],
        _rate_axis(_("Per cent per day"), curves["density"]),
    )


def states(curves: States) -> Chart:
    days, peak = curves["days"], curves["peak_days"]
    return _chart(
        "states",
        _("Sound, faulty or failed, if nobody inspects"),
        _("In the paper's model, a fault is most likely to be waiting after %s.")
        % wording.days(peak),
        [
            style.line(_("Sound"), days, curves["sound"], style.GREEN, dash="dot"),
            style.line(_("Faulty"), days, curves["faulty"], style.ORANGE),
            style.line(_("Failed"), days, curves["failed"], style.RED, dash="dash"),
            style.marker(_("Peak"), peak, curves["peak_probability"], style.BLUE),
        ],
        style.probability_axis(),
    )


def after_repair(profile: Profile, confidence: float) -> Chart:
    return Chart(
        "after-repair",
        _("Failure rate after a repair"),
        _("Each vehicle is compared with itself: 1 is its normal rate, and 2 is twice that."),
        _figure(profile, confidence, _("Days since the repair"), _("Times the normal rate")),
    )


def after_inspection(profile: Profile, confidence: float) -> Chart:
    return Chart(
        "after-inspection",
        _("Failure rate after an inspection"),
        _("A high start is running-in. A later rise is new faults turning into failures."),
        _figure(
            profile, confidence, _("Days since the inspection"), _("Failures per vehicle-year")
        ),
    )


def _figure(profile: Profile, confidence: float, x_title: str, y_title: str) -> Json:
    recorded = profile["recorded"]
    fitted = style.line(
        _("Smoothed"), profile["fitted_days"], profile["fitted"], style.RED, dash="dash"
    )
    return style.figure(
        [*_steps(recorded, 1, confidence), fitted],
        style.axis(x_title, rangemode="tozero", hoverformat=".3~r"),
        style.axis(y_title),
    )


def _steps(bins: Bins, factor: float, confidence: float) -> list[Json]:
    def to_last_edge(values: Numbers) -> Numbers:
        return [value and value * factor for value in [*values, *values[-1:]]]

    value, lower, upper = map(to_last_edge, (bins["value"], bins["lower"], bins["upper"]))
    return [
        *style.band(style.limits_name(confidence), bins["edges"], lower, upper, "hv"),
        style.line(_("Recorded"), bins["edges"], value, shape="hv"),
    ]


def _rate_axis(title: str, bins: Bins) -> Json:
    """Logarithmic where a spike just after the repair would flatten everything else."""
    values = [value for value in bins["value"] if value]
    if values and max(values) > 20 * min(values):
        return style.axis(_("%s (each line is ×10)") % title, type="log", dtick=1, tickformat="~r")
    return style.axis(title)


def _chart(name: str, title: str, caption: str, traces: list[Json], y: Json) -> Chart:
    x = style.axis(_("Days in service since the repair"), rangemode="tozero", hoverformat=".3~r")
    return Chart(name, title, caption, style.figure(traces, x, y))


def _exponential(curves: LifeCurves) -> tuple[Floats, Floats]:
    ages = np.linspace(0, curves["survival"]["days"][-1], 60)
    return ages, np.exp(-curves["exponential_rate_per_day"] * ages)


def _law(ages: Floats, values: Floats) -> Json:
    return style.line(_("Exponential law"), ages.tolist(), values.tolist(), style.RED, dash="dash")
