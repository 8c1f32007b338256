"""A year of a seeded operator's records, as the files that it would import.

Faults arise at a steady rate and become failures unless a weekly inspection comes first.
"""

from datetime import date, timedelta
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

VEHICLES, DEPOTS, TYPES, WEEKS = 10_000, 5, 20, 52
EVENTS_PER_VEHICLE = 106
NEW_IN_A_NIGHT = 1000
TABLES = ("vehicles", "equipment", "events", "inspections")
_DAY = 24 * 60  # times are minutes from the start of the records
_WEEK = 7 * _DAY
_SIGNS = ("worn", "loose", "leaking", "noisy", "stuck", "cracked", "overheats", "no signal")
_PLACES = ("front", "rear", "left", "right", "roof", "cab")


def write_files(folder: Path, share: float = 1, seed: int = 1) -> list[Path]:
    """`share` scales the number of vehicles, and so of records. The records end yesterday."""
    rng = np.random.default_rng(seed)
    start = date.today() - timedelta(weeks=WEEKS, days=1)  # noqa: DTZ011
    fleet = _vehicles(rng, max(DEPOTS, round(VEHICLES * share)), start)
    first_visit = rng.integers(7, size=len(fleet)) * _DAY + rng.integers(360, 1200, len(fleet))
    events = _events(rng, first_visit).sort_values("occurred_at", kind="stable")
    inspections = _inspections(first_visit).sort_values("performed_at", kind="stable")
    for log, moments in ((events, ["occurred_at", "returned_at"]), (inspections, ["performed_at"])):
        driven = fleet["km_per_day"].to_numpy()[log["vehicle"]] * log[moments[0]] / _DAY
        log["odometer_km"] = (50_000 + driven).astype(int)
        log["vehicle"] = fleet["vehicle"].to_numpy()[log["vehicle"]]
        for name in moments:
            log[name] = pd.Timestamp(start) + pd.to_timedelta(log[name], "min")
    paths = [folder / f"{name}.csv" for name in TABLES]
    for table, path in zip((fleet, _equipment(), events, inspections), paths, strict=True):
        table.to_csv(path, index=False)
    return paths


def write_next_night(events: Path, folder: Path, share: float = 1) -> tuple[Path, int]:
    """The same events and some new ones, with how many are new."""
    table = pd.read_csv(events, parse_dates=["occurred_at"])
    # Every other time is a whole minute, so these are new.
    new = table.tail(max(1, round(NEW_IN_A_NIGHT * share)))
    new = new.assign(occurred_at=new["occurred_at"] + pd.Timedelta(seconds=30))
    pd.concat([table, new]).to_csv(path := folder / events.name, index=False)
    return path, len(new)


def twenty_rules() -> str:
    """A profile whose rules set each event's kind, and find some equipment in its free text."""
    kinds = [f'when = {{ kind = "{kind}*" }}\nkind = "{kind}"' for kind in ("failure", "fault")]
    words = list(product(_PLACES, _SIGNS))[::2][: TYPES - len(kinds)]
    types = [
        f'when = {{ description = ["*{place}*{sign}*", "*{sign} {place}*"] }}\nequipment = "{code}"'
        for (place, sign), code in zip(words, _codes(), strict=False)
    ]
    return "".join(f"[[rules]]\n{rule}\n" for rule in kinds + types)


def _vehicles(rng: np.random.Generator, count: int, start: date) -> pd.DataFrame:
    index = np.arange(count)
    return pd.DataFrame(
        {
            "vehicle": 10_000 + index,
            "depot": [f"Depot {1 + at % DEPOTS}" for at in index],
            "model": rng.choice(["Rigid", "Articulated", "Midi"], count),
            "in_service": start,
            "km_per_day": rng.integers(120, 260, count),
        }
    )


def _equipment() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "code": _codes(),
            "name": [f"Unit {code}" for code in _codes()],
            "interval_days": 7,
            "inspection_cost": np.geomspace(0.03, 0.4, TYPES).round(2),
            "fault_cost": 1,
            "failure_cost": 12,
        }
    )


def _codes() -> NDArray[np.str_]:
    return np.array([f"E{number:02}" for number in range(1, TYPES + 1)])


def _inspections(first_visit: NDArray[np.int64]) -> pd.DataFrame:
    vehicle, week = np.divmod(np.arange(len(first_visit) * WEEKS), WEEKS)
    return pd.DataFrame({"vehicle": vehicle, "performed_at": first_visit[vehicle] + week * _WEEK})


def _events(rng: np.random.Generator, first_visit: NDArray[np.int64]) -> pd.DataFrame:
    count = len(first_visit) * EVENTS_PER_VEHICLE
    proneness, rates = rng.gamma(16, size=len(first_visit)), np.geomspace(1, 8, TYPES)
    vehicle = rng.choice(len(first_visit), count, p=proneness / proneness.sum())
    unit = rng.choice(TYPES, count, p=rates / rates.sum())
    mean_delay = np.geomspace(3, 40, TYPES)[np.arange(TYPES) * 7 % TYPES] * _DAY
    arose = rng.integers(WEEKS * _WEEK, size=count)
    delay = rng.exponential(mean_delay[unit]).astype(int) * (rng.random(count) > 0.1)
    wait = (first_visit[vehicle] - arose) % _WEEK
    failed, occurred = delay < wait, arose + np.minimum(delay, wait)
    words = np.array([f"{place} {sign}" for place in _PLACES for sign in _SIGNS], object)
    events = pd.DataFrame(
        {
            "vehicle": vehicle,
            "equipment": _codes()[unit],
            "occurred_at": occurred,
            "kind": np.where(failed, "failure", "fault"),
            "returned_at": occurred + rng.integers(20, 300, count),
            "description": rng.choice(words, count),
        }
    )
    recorded: pd.DataFrame = events[occurred < WEEKS * _WEEK]
    return recorded.drop_duplicates(["vehicle", "equipment", "occurred_at"])
