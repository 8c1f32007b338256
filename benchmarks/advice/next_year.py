"""Next year's failures on real logs, against "the same as last year".

The exit status is 1 if a goal is missed.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks import outside_data
from benchmarks.figures import COUNT, TIMES, Figure, report
from benchmarks.throwaway_site import throwaway_site

if TYPE_CHECKING:
    from reliability.studies.past_years import Outcome

_MOST_ERROR, _LEAST_HELD = 1.15, 0.75


def next_year_sections(data: Path) -> Iterator[tuple[str, list[Figure]]]:
    """A forecast at the start of every third month, from the records before it alone."""
    # Here, because the models need the site.
    from benchmarks.advice.imported import SPAN_LOGS, read_files
    from reliability.advice.exposure.watched_fleet import watch_fleet
    from reliability.scope import Scope
    from reliability.studies.past_years import study_past_years

    for name in ("Cincinnati", "Toronto subway"):
        files, profile = SPAN_LOGS[name]
        if not (data / profile).exists():
            print(f"Skipped: there is no file {data / profile}. Name the folder with --data.\n")
            continue
        fleet = watch_fleet(read_files(sorted(data.glob(files)), data / profile), Scope())
        years = study_past_years(fleet, months_apart=3)
        for depot in sorted({year["depot"] for year in years}):
            types = [each for year in years if year["depot"] == depot for each in year["types"]]
            yield f"A year ahead, by equipment type: {name}, {depot}", year_figures(types)


def year_figures(outcomes: Sequence["Outcome"]) -> list[Figure]:
    from reliability.studies.past_years import score_years

    score = score_years(outcomes)
    if score is None:
        return [Figure("Forecasts", 0, COUNT, at_least=1)]
    ratio, held = score["error"] / score["last_year_error"], score["held"] / score["forecasts"]
    return [
        Figure("Forecasts", score["forecasts"], COUNT),
        Figure("Mean log error", score["error"], "{:.3f}"),
        Figure("That of last year's count", score["last_year_error"], "{:.3f}"),
        Figure("Log error ÷ last year's", ratio, TIMES, at_most=_MOST_ERROR),
        Figure("90% ranges hold the count", held, at_least=_LEAST_HELD),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.advice.next_year", description=__doc__
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=outside_data.FOLDER,
        metavar="FOLDER",
        help="holds toronto/ and cincinnati/ (default: %(default)s)",
    )
    data = parser.parse_args().data
    with throwaway_site():
        return report(next_year_sections(data))


if __name__ == "__main__":
    sys.exit(main())
