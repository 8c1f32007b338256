"""What the Weibull shape says about wear, and how to put it.

`levels_off` has a shape surely above 1, but clearly lower beyond the median age of failure.
`wear_after_repeats` has one surely above 1 only in the runs that outlast 14 days. `random` needs
limits between 2/3 and 3/2.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.failures.curves import FEWEST_FAILED_RUNS
from reliability.advice.failures.lifetimes import Lives
from reliability.stats.estimate import Estimate
from reliability.stats.life import NoEstimateError, fit_weibull
from reliability.stats.life.weibull import WeibullFit
from reliability.studies.life.findings import Policy, Unit, Verdict

RUNNING_IN_DAYS = 14
# The confidence for "surely". Among dozens of types, a lower one would show wear by chance.
_SURE = 0.99
# Failures are called random only if the shape's limits lie between these.
_NEAR_ONE = (2 / 3, 3 / 2)


def judge(fit: WeibullFit, lives: Lives, day: float) -> Verdict:
    shape, sure = fit.shape, max(fit.confidence, _SURE)
    strict = replace(fit, confidence=sure).shape
    if strict.lower > 1:
        # A fault needs time to grow after a repair, which lifts the shape without any wear.
        later = _shape_beyond(float(np.median(lives.age[lives.failed])), lives, fit.confidence)
        flat = later and later.lower <= 1 and later.upper < shape.lower
        return "levels_off" if flat else "wear"
    later = _shape_beyond(RUNNING_IN_DAYS * day, lives, sure)
    if later and later.lower > 1:
        return "wear_after_repeats"
    if shape.lower > 1:
        return "possible_wear"
    if strict.upper < 1:
        return "early_failures"
    narrow = _NEAR_ONE[0] < shape.lower and shape.upper < _NEAR_ONE[1]
    return "random" if narrow else "not_enough_data"


def conclusion(verdict: Verdict, policy: Policy | None, unit: Unit) -> str:
    if policy and policy["age"] and policy["saving"]:
        return _(
            "It wears out. Replace it at about %(age)s: that costs about %(saving)s%% less "
            "than running it to failure."
        ) % {
            "age": age_in_words(policy["age"], unit),
            "saving": round(100 * policy["saving"]),
        }
    if verdict == "wear" and policy:
        return _("It wears out, but replacing it early is not shown to pay: run it to failure.")
    return {
        "wear": _("It wears out: the older the part, the more often it fails."),
        "possible_wear": _("It may be wearing out, but the records do not settle that yet."),
        "wear_after_repeats": _("Some repairs fail again soon, and the rest wear out later."),
        "levels_off": _("Failures rise for a while after a repair, then level off."),
        "random": _(
            "No clear sign of wear: failures come about at random. Keep inspecting, and run it to "
            "failure instead of replacing it by age."
        ),
        "early_failures": _(
            "Failures come most often soon after a repair, or some vehicles are worse than "
            "others. Replacing it by age would not help."
        ),
        "not_enough_data": _("Not enough data to tell whether it wears out."),
    }[verdict]


def age_in_words(age: float, unit: Unit) -> str:
    shown = wording.rounded(age)
    return _("%s km") % shown if unit == "km" else wording.days(float(f"{age:.2g}"))


def _shape_beyond(age: float, lives: Lives, confidence: float) -> Estimate | None:
    later = lives.beyond(age)
    if later.failed.sum() >= FEWEST_FAILED_RUNS:
        with suppress(NoEstimateError):
            return fit_weibull(later.age, later.failed, later.entry, None, confidence).shape
    return None
