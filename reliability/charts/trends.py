"""How the failure rate moves."""

from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.results import Month


def monthly_trend(months: list[Month], confidence: float) -> Chart | None:
    # A few days of a month give limits so wide that they would flatten all the rest.
    enough = max((month["exposure_days"] for month in months), default=0) / 10
    shown = [month for month in months if month["exposure_days"] > enough]
    if not shown:
        return None
    span = months[months.index(shown[0]) : months.index(shown[-1]) + 1]
    rates = [month["failure_rate"] if month["exposure_days"] > enough else None for month in span]
    names = [month["month"] for month in span]
    caption = _("The bars are %s limits.") % wording.percent(confidence)
    if any(0 < month["exposure_days"] <= enough for month in months):
        caption += " " + _("Months with very little time in service are not drawn.")
    return Chart(
        "months",
        _("Failure rate by month"),
        caption,
        style.figure(
            [style.estimates(_("Failure rate"), names, rates, "lines+markers")],
            style.months_axis(len(span)),
            style.axis(_("Failures per vehicle-year")),
        ),
    )
