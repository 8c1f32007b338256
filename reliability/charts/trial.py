"""A trial's result as it builds."""

from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.models import Trial

# The axis ends here. A limit beyond it, or none at all, runs off the chart.
_WIDEST = 4


def building_result(trial: Trial) -> Chart | None:
    looks = trial.result["looks"] if trial.result else []
    if not looks:
        return None
    days = [look["until"] for look in looks]
    lower = [max(look["lower"], 1 / (2 * _WIDEST)) for look in looks]
    upper = [min(look["upper"] or 2 * _WIDEST, 2 * _WIDEST) for look in looks]
    ratios = style.line(_("So far"), days, [look["ratio"] or None for look in looks])
    ends = [trial.counted_from.isoformat(), trial.until.isoformat()]
    limits = style.band(style.limits_name(trial.confidence), days, lower, upper)
    traces = [
        *(trace | {"hoverinfo": "skip"} for trace in limits),
        ratios | {"mode": "lines+markers", "marker": {"size": 4}},
        style.line(_("No difference"), ends, [1, 1], style.GREY, dash="dot"),
    ]
    if trial.has_margin:
        traces.append(style.line(_("Margin"), ends, [trial.bar] * 2, style.RED, dash="dash"))
    ticks = [0.25, 0.5, 0.75, 1, 1.5, 2, 4]
    scale = {"type": "log", "range": [-0.61, 0.61], "tickvals": ticks}
    return Chart(
        "trial",
        _("Line failures on trial, for each one in control"),
        _("The %s limits hold for all the weeks together, so you may look as often as you like.")
        % wording.percent(trial.confidence),
        style.figure(
            traces,
            style.axis(_("Counted up to"), type="date"),
            style.axis(_("Ratio of the rates"), ticktext=[f"{tick:g}" for tick in ticks], **scale),
        ),
    )
