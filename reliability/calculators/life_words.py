"""The sentences of the life-fit calculator."""

import numpy as np
from django.utils.translation import gettext as _

from reliability import wording
from reliability.calculators.showing import as_given, sentence
from reliability.calculators.time_units import Unit
from reliability.charts.laws import LAW_NAMES
from reliability.stats.estimate import Estimate
from reliability.stats.life import LifeFit, Ranking

_FEW_FAILURES = 5
_CLEARLY_BETTER = 2.0


def conclusion(fit: LifeFit, age: Estimate, reliability: float, unit: Unit) -> str:
    if age.value <= 0:
        return _(
            "Choose another law: by this one, fewer than %s of the parts work even when new."
        ) % as_given(reliability)
    template = (
        _(
            "%(share)s of the parts reach an age of %(value)s (%(level)s "
            "limits: %(lower)s to %(upper)s)."
        )
        if np.isfinite(age.upper)
        else _(
            "%(share)s of the parts reach an age of %(value)s (%(level)s limits: "
            "from %(lower)s, with no upper one)."
        )
    )
    share, level = as_given(reliability), wording.percent(fit.confidence)
    # The normal law allows ages below 0.
    ages = {"value": unit.amount(age.value), "lower": max(age.lower, 0.0), "upper": age.upper}
    return f"{_ageing(fit)} {sentence(template, share=share, level=level, **ages)}".strip()


def no_fit(law: str, reason: str, rate: Estimate | None, unit: Unit) -> str:
    said = _("%(law)s law: %(reason)s.") % {"law": LAW_NAMES[law], "reason": reason}
    limit = _("The failure rate may be as high as %(upper)s per %(unit)s.")
    return f"{said} {sentence(limit, upper=rate.upper, unit=unit.one)}" if rate else said


def cautions(
    ranking: Ranking, fit: LifeFit | None, age: Estimate | None, median: float | None, unit: Unit
) -> list[str]:
    notes = []
    if fit and fit.sample.failures < _FEW_FAILURES:
        notes.append(_("With under five failures, take the fit and its limits as rough."))
    if fit and age and age.value > fit.sample.longest:
        notes.append(_("No part was watched to that age, so it rests on the law alone."))
    if fit and age and (first := fit.sample.starts.min()) > 0:
        template = _(
            "No part was watched before an age of %s, so earlier failures rest on the law."
        )
        notes.append(template % unit.amount(first))
    if fit and fit.aic - ranking.fits[0].aic > _CLEARLY_BETTER:
        notes.append(_("Another law fits better: %s.") % LAW_NAMES[ranking.fits[0].law.name])
    if median is None:
        notes.append(
            _("The median life, by which half have failed, was not reached in these rows.")
        )
    return notes


def _ageing(fit: LifeFit) -> str:
    shape = fit.parameters.get("shape")
    if shape is None:
        return ""
    if fit.sample.failures < _FEW_FAILURES:
        return _("There are too few failures to say whether the part wears out.")
    if shape.lower > 1:
        return _("The part wears out.")
    if shape.upper < 1:
        return _("New parts fail more often than old ones.")
    return _("These rows do not show whether the part wears out.")
