"""Where the failures come from, and how their rate moves."""

from itertools import accumulate

from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.results import Month, Recommendation

_MOST_BARS = 20
_MOST_OF_THEM = 0.8


def pareto(rows: list[Recommendation]) -> Chart | None:
    failing = sorted((row for row in rows if row["failures"]), key=lambda row: -row["failures"])
    if len(failing) < 2:
        return None
    counts = [row["failures"] for row in failing]
    shares = [count / sum(counts) for count in accumulate(counts)]
    leading = next(rank for rank, share in enumerate(shares, 1) if share >= _MOST_OF_THEM)
    caption = _("%(leading)d of %(all)d equipment types cause %(share).0f%% of the failures.") % {
        "leading": leading,
        "all": len(rows),
        "share": 100 * shares[leading - 1],
    }
    if len(failing) > _MOST_BARS:
        caption += " " + _("The first %d are shown.") % _MOST_BARS
    shown = failing[:_MOST_BARS]
    codes = [style.as_text(row["equipment"]) for row in shown]
    bars = {
        "type": "bar",
        "name": _("Failures"),
        "x": codes,
        "y": counts[:_MOST_BARS],
        "hovertext": [style.as_text(row["name"]) for row in shown],
        "marker": {"color": style.BLUE},
    }
    running = style.line(_("Share of all failures so far"), codes, shares[:_MOST_BARS], style.RED)
    return Chart(
        "pareto",
        _("Where the failures come from"),
        caption,
        style.figure(
            [bars, running | {"yaxis": "y2", "mode": "lines+markers"}],
            style.axis(
                _("Equipment"), type="category", dtick=1, tickangle=-90, tickfont={"size": 10}
            ),
            style.axis(_("Failures"), hoverformat=",d"),
            yaxis2=style.axis(
                "",  # The legend names it, which leaves a phone room for the bars.
                overlaying="y",
                side="right",
                range=[0, 1.05],
                tickformat=".0%",
                tickmode="linear",
                dtick=0.2,
                showgrid=False,
            ),
        ),
    )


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
