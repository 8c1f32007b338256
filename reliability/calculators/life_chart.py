import numpy as np
from django.utils.translation import gettext as _

from reliability.calculators.time_units import Unit
from reliability.charts import style
from reliability.charts.laws import LAW_NAMES
from reliability.charts.style import Chart
from reliability.stats.life import LifeFit
from reliability.stats.survival import SurvivalCurve


def survival_chart(fit: LifeFit, recorded: SurvivalCurve, unit: Unit) -> Chart:
    """With late entry, both curves are for parts that reached the earliest age at entry."""
    ages = np.linspace(fit.sample.starts.min(), fit.sample.longest, 300)
    steps, fitted = recorded.at(ages), fit.law.survival(ages)
    x, limits = ages.tolist(), (steps.lower.tolist(), steps.upper.tolist())
    name = str(LAW_NAMES[fit.law.name])
    traces = [
        *style.band(style.limits_name(fit.confidence), x, *limits, "hv"),
        style.line(_("Recorded"), x, steps.survival.tolist(), shape="hv"),
        style.line(name, x, (fitted / fitted[0]).tolist(), style.RED, dash="dash"),
    ]
    across = style.axis(unit.titled(_("Age")), hoverformat=".3~r")
    return Chart(
        "survival",
        _("Chance of no failure"),
        _("A law that fits stays inside the shaded band."),
        style.figure(traces, across, style.probability_axis()),
    )
