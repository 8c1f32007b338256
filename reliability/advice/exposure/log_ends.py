"""Where each depot's log ends, and for how long it may ordinarily stay so."""

from dataclasses import dataclass

from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.results import PartOfLog
from reliability.stats.pace import ALWAYS, learn_pace


@dataclass(frozen=True)
class LogEnd:
    """In day numbers. `stopped` has the last day of each part that ended before the rest."""

    last_day: int
    quiet_until: int | None
    stopped: dict[PartOfLog, int]


def log_ends(fleet: WatchedFleet) -> dict[int, LogEnd]:
    """By depot id, whatever the scope's dates and model. A depot with no vehicle left has none."""
    vehicles, found = fleet.history.vehicles, {}
    for depot, silences in fleet.silences.items():
        days = silences.pace.days[silences.pace.days <= depot.today]
        if not len(days) or (vehicles.retired[vehicles.depot == depot.id] < depot.today).all():
            continue
        quiet_until = learn_pace(days, silences.pace.kept).quiet_until()
        found[depot.id] = LogEnd(
            last_day=int(days[-1]),
            quiet_until=None if quiet_until is None else int(quiet_until),
            stopped={
                name: int(gaps[-1][0]) - 1
                for name, gaps in silences.of_parts.items()
                if gaps and gaps[-1][1] == ALWAYS[1]
            },
        )
    return found
