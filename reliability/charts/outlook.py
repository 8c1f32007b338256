"""The season, and forecasts beside what happened."""

from typing import Any

from django.utils.dates import MONTHS_3
from django.utils.translation import gettext as _

from reliability import wording
from reliability.charts import style
from reliability.charts.style import Chart
from reliability.results import Forecast, PastForecast, Season
from reliability.studies.past_years import PastYear


def season(season: Season, confidence: float) -> Chart:
    names = [str(MONTHS_3[month["month"]]).title() for month in season["months"]]
    rates = [month["event_rate"] for month in season["months"]]
    return Chart(
        "season",
        _("Failures and faults by time of year"),
        _("All years together. The bars are %s limits.") % wording.percent(confidence),
        style.figure(
            [style.estimates(_("Failures and faults"), names, rates)],
            style.axis(_("Month"), type="category", dtick=1),
            style.axis(_("Per vehicle-year")),
        ),
    )


def backtest(past: list[PastForecast], ahead: Forecast | None, confidence: float) -> Chart | None:
    if not past:
        return None
    forecasts: list[Forecast] = [*past, *([ahead] if ahead else [])]
    quarters = [forecast["quarter"] for forecast in forecasts]
    ranges = style.estimates(_("Forecast"), quarters, [each["failures"] for each in forecasts])
    counts = [each["actual_failures"] for each in past]
    happened = _marks(_("What happened"), quarters[: len(past)], counts, style.RED, "x")
    return Chart(
        "backtest",
        _("Forecasts beside what happened"),
        _("Each forecast used only the records before its quarter. The bars are %s ranges.")
        % wording.percent(confidence),
        style.figure(
            [ranges, happened],
            style.axis(_("Quarter"), type="category"),
            style.axis(_("Line failures")),
        ),
    )


def past_years(years: list[PastYear], number: int, confidence: float) -> Chart | None:
    """Of one depot, oldest first. One or two years read better in the table."""
    if len(years) < 3:
        return None
    starts = [year["since"][:7] for year in years]
    before, actual = [year["last_year"] for year in years], [year["actual"] for year in years]
    return Chart(
        f"past-years-{number}",
        _("Forecasts beside what happened"),
        _("Each forecast used only the records before its year. The bars are %s ranges.")
        % wording.percent(confidence),
        style.figure(
            [
                style.estimates(_("Forecast"), starts, [year["forecast"] for year in years]),
                _marks(_("The year before"), starts, before, style.GREY, "circle-open"),
                _marks(_("What happened"), starts, actual, style.RED, "x"),
            ],
            style.axis(_("Year from"), type="category"),
            style.axis(_("Line failures")),
        ),
    )


def _marks(name: str, x: list[str], counts: list[int], colour: str, symbol: str) -> dict[str, Any]:
    return style.line(name, x, counts) | {
        "mode": "markers",
        "cliponaxis": False,
        "marker": {"color": colour, "symbol": symbol, "size": 10},
    }
