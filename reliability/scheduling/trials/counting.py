"""A running trial's result, week by week, from the records.

A vehicle counts in the arm that it was drawn for until its stated retirement, apart from days on
which a planner says that it was parked. Absences that the analysis infers from silence are not
used, since the arm with fewer inspections is the more silent one.

The first cycle is left out, and a week counts once the records reach seven days past it. Deleting a
vehicle, or merging two that are in trials, leaves their pairs out. A verdict is kept, whatever is
corrected later.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from reliability.advice.exposure.exclusions import without_excluded_events
from reliability.advice.exposure.incidents import as_incidents, repeat_windows
from reliability.advice.exposure.spans import Spans, order_key
from reliability.advice.exposure.watched_fleet import days_between_edges
from reliability.history.days import day_number, day_of
from reliability.history.tables import FAILURE, NO_ID, Events, History, Inspections
from reliability.history.trial_arms import tried_days
from reliability.models import Trial, TrialVehicle
from reliability.scheduling.trials.pool import counted_types
from reliability.scheduling.trials.shapes import ARMS, TrialInspections, TrialLook, TrialResult
from reliability.stats import trials
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.pace import LONGEST_ORDINARY_SILENCE

# A week counts once the records reach so many days past it, so that late entries are in.
SETTLING_DAYS = 7
# An arm is inspected as assigned within this share of what is due, plus the count's root.
_TOLERANCE = 0.25


def count_trial(
    trial: Trial, members: Sequence[TrialVehicle], history: History
) -> tuple[TrialResult, trials.Verdict | None]:
    """Up to the look that ends it, if one does. `members` come in their usual order."""
    tally = _Tally(trial, members, without_excluded_events(history))
    failures, done, due = tally.failures(), *tally.inspections()
    differ = _arms_differ(done, due, tally.days.sum(axis=1))
    terms = trial.weeks, trial.bar
    looks = trials.sequential_limits(
        failures, tally.days, *terms, trial.confidence, trial.seed or 0
    )
    lost = [change["name"] for change in trial.changes if change["id"] not in tally.type_ids]
    # Failures vary along a cycle. And arms that are treated alike always stay within a margin.
    may_adopt = np.diff(tally.edges).cumsum() >= min(trial.first_cycle_days, 7 * trial.weeks)
    may_adopt &= differ | (not trial.has_margin)
    end = None if lost else trials.first_verdict(looks, *terms, may_adopt)
    count = end[1] + 1 if end else len(looks.ratio)
    totals = failures.sum(axis=1)
    rows: list[TrialLook] = [
        {
            "until": day_of(tally.edges[at + 1] - 1).isoformat(),
            "trial_failures": int(totals[0, at]),
            "control_failures": int(totals[1, at]),
            "ratio": _finite(looks.ratio[at]),
            "lower": _finite(looks.lower[at]) or 0.0,
            "upper": _finite(looks.upper[at]),
        }
        for at in range(count)
    ]
    result: TrialResult = {
        "pairs": tally.places.shape[1],
        "looks": rows,
        "inspections": tally.as_worked(done, due, count - 1) if count else [],
        "arms_differ": bool(count and differ[count - 1]),
        "lost_equipment": lost,
    }
    return result, end[0] if end else None


class _Tally:
    """Its tables are totals so far, by arm, pair and look."""

    def __init__(self, trial: Trial, members: Sequence[TrialVehicle], history: History) -> None:
        self.trial, self.history = trial, history
        ids = pd.Index(np.array([member.vehicle_id or NO_ID for member in members], np.int64))
        places = pd.Index(history.vehicles.id).get_indexer(ids).reshape(-1, 2).T
        whole = (places >= 0).all(axis=0)
        self.places: Ints = places[:, whole]
        self.models = np.array([one.drawn_model or NO_ID for one in members[::2]], np.int64)[whole]
        self.type_ids, self.counted = counted_types(trial, history, self.models)
        start = day_number(trial.counted_from)
        weeks = int(np.clip((self._records_end() - SETTLING_DAYS - start) // 7, 0, trial.weeks))
        self.edges = start + 7.0 * np.arange(weeks + 1)
        self.spans = self._watched()
        days = days_between_edges(self.spans, self.edges, len(history.vehicles))
        self.days: Floats = days[self.places].cumsum(axis=2)

    def failures(self) -> Floats:
        history = self.history
        events = history.events.take(np.isin(history.events.equipment, self.type_ids))
        events = as_incidents(events, history.inspections, repeat_windows(history))[0]
        found = np.zeros(self.days.shape)
        for pk, counted in zip(self.type_ids, self.counted.T, strict=True):
            own = events.take((events.equipment == pk) & (events.kind == FAILURE))
            found += self._so_far(own) * counted[:, None]
        return found

    def inspections(self) -> tuple[Floats, Floats]:
        """Those done and those due, by type, arm and look."""
        visits = self.history.inspections
        visits = visits.take(self.spans.contains(visits.vehicle, visits.time))
        done, due = np.zeros((2, len(self.type_ids), 2, self.days.shape[2]))
        tried = {
            model: tried_days(self.trial, None if model == NO_ID else model)
            for model in set(self.models.tolist())
        }
        for at, (pk, counted) in enumerate(zip(self.type_ids, self.counted.T, strict=True)):
            own = visits.take(np.isin(visits.equipment, (NO_ID, pk)))
            daily = np.unique(order_key(own.vehicle, np.floor(own.time)), return_index=True)[1]
            done[at] = self._so_far(own.take(daily))[:, counted].sum(axis=1)
            assigned = np.array([tried[model][pk] for model in self.models[counted]]).reshape(-1, 2)
            due[at] = (self.days[:, counted] / assigned.T[:, :, None]).sum(axis=1)
        return done, due

    def as_worked(self, done: Floats, due: Floats, look: int) -> list[TrialInspections]:
        names = {change["id"]: change["name"] for change in self.trial.changes}
        found: list[TrialInspections] = []
        for at, pk in enumerate(self.type_ids):
            for side, arm in enumerate(ARMS):
                days = float(self.days[side, self.counted[:, at], look].sum())
                count, wanted = int(done[at, side, look]), float(due[at, side, look])
                if wanted:
                    slack = _TOLERANCE * wanted + math.sqrt(wanted)
                    found.append(
                        {
                            "equipment": names[pk],
                            "arm": arm,
                            "done": count,
                            "due": round(wanted, 1),
                            "assigned_days": round(days / wanted, 1),
                            "days": round(days / count, 1) if count else None,
                            "as_assigned": abs(count - wanted) <= slack,
                        }
                    )
        return found

    def _so_far(self, records: Events | Inspections) -> Floats:
        records = records.take(self.spans.contains(records.vehicle, records.time))
        weekly = np.zeros((len(self.history.vehicles), len(self.edges) - 1))
        np.add.at(weekly, (records.vehicle, ((records.time - self.edges[0]) // 7).astype(int)), 1)
        totals: Floats = weekly[self.places].cumsum(axis=2)
        return totals

    def _records_end(self) -> float:
        """Of the depot that lags most, unless it has stopped logging altogether."""
        depot_of, logs = (
            self.history.vehicles.depot,
            (self.history.events, self.history.inspections),
        )
        ends = []
        for depot in self.history.depots:
            if depot.id in depot_of[self.places]:
                times = (log.time[depot_of[log.vehicle] == depot.id] for log in logs)
                ends.append(min(max(each.max(initial=0) for each in times), depot.today) // 1 + 1)
        return min((end for end in ends if end > max(ends) - LONGEST_ORDINARY_SILENCE), default=0)

    def _watched(self) -> Spans:
        vehicles, own = self.history.vehicles, np.sort(self.places.ravel())
        spans = Spans(own, np.full(len(own), self.edges[0]), np.full(len(own), self.edges[-1]))
        spans = spans.clipped(self.edges[0], np.fmin(vehicles.retired[own] + 1, self.edges[-1]))
        parked = self.history.statements.take(self.history.statements.parked)
        spans = spans.without(parked.vehicle, parked.start, parked.end)
        for depot in self.history.depots:
            there = own[vehicles.depot[own] == depot.id]
            for start, end in depot.excluded:
                spans = spans.without(there, np.full(len(there), start), np.full(len(there), end))
        return spans


def _arms_differ(done: Floats, due: Floats, days: Floats) -> Bools:
    """By look: whether the arms' inspection rates show at least half of the planned log ratio."""
    # Half an inspection keeps the logs finite. It is added to what is due as well.
    seen, planned = (
        np.diff(np.log((each + 0.5) / np.maximum(days, 1e-9)), axis=1)[:, 0] for each in (done, due)
    )
    is_wide = (seen * np.sign(planned)).sum(axis=0) >= 0.5 * np.abs(planned).sum(axis=0)
    differ: Bools = is_wide & (done.sum(axis=0) > 0).all(axis=0)
    return differ


def _finite(value: float) -> float | None:
    return round(float(value), 4) if math.isfinite(value) else None
