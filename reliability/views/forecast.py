"""Next year's failures, and how earlier forecasts turned out."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from reliability.advice.failures.forecast import score
from reliability.charts import outlook
from reliability.models import Analysis, Part, Run
from reliability.results import PastForecast
from reliability.studies.past_years import Outcome, PastYear, score_years
from reliability.views.doubts import recent_level
from reliability.views.scoped import ScopedPage


class ForecastPage(ScopedPage):
    template_name = "reliability/forecast.html"

    def content(self, run: Run | None) -> dict[str, Any]:
        if run is None:
            return {}
        stored = list(run.results.values_list("equipment", "recommendation", "details__backtest"))
        rows = [{**row, "id": pk} for pk, row, _ in stored if row["forecast"]]
        rows.sort(
            key=lambda row: (
                -(row["line_failures_next_year"] or row["forecast"]["failures"])["value"]
            )
        )
        names = {row["equipment"]: row["name"] for _, row, _ in stored}
        return {
            "rows": rows,
            "total": sum(row["forecast"]["failures"]["value"] for row in rows),
            "left_out": len(stored) - len(rows),
            "watched": [
                vehicle | {"mostly": names.get(vehicle["mostly"], vehicle["mostly"])}
                for vehicle in run.overview["watch_list"]
            ],
            "recent": recent_level(
                run.overview["months"], run.overview["since"], run.overview["until"]
            ),
            "one_type": len(stored) == 1,
            **_past_years(run),
            "quarters": _by_quarter([past for _, _, backtest in stored for past in backtest]),
        }


def _past_years(run: Run) -> dict[str, Any]:
    """Past years' forecasts come with the studies of the scope, which may not have run yet."""
    studied = Analysis.find_run(run.analysis.scope, Part.STUDIES)
    years: list[PastYear] = (studied and studied.findings("past_years")) or []
    types = [each for year in years for each in year["types"]]
    depots = []
    for number, name in enumerate(sorted({year["depot"] for year in years})):
        own = [year for year in years if year["depot"] == name]
        chart = outlook.past_years(own[::-1], number, run.overview["confidence"])
        depots.append({"name": name, "years": own, "chart": chart})
    return {
        "studied": studied,
        "year_depots": depots,
        "year_score": _with_misses(years),
        "type_score": _with_misses(types) if len(types) > len(years) else None,
    }


def _with_misses(outcomes: Sequence[Outcome]) -> dict[str, Any] | None:
    """A log error reads more easily as a percentage."""
    found = score_years(outcomes)
    if found is None:
        return None
    return {
        **found,
        "miss": f"{math.expm1(found['error']):.0%}",
        "last_year_miss": f"{math.expm1(found['last_year_error']):.0%}",
    }


def _by_quarter(backtest: list[PastForecast]) -> list[dict[str, Any]]:
    quarters = defaultdict(list)
    for past in backtest:
        quarters[past["quarter"]].append(past)
    return [
        {
            "name": name,
            "score": score(forecasts),
            "forecast": sum(past["failures"]["value"] for past in forecasts),
            "actual": sum(past["actual_failures"] for past in forecasts),
        }
        for name, forecasts in sorted(quarters.items(), reverse=True)
    ]
