"""Each depot's habits in keeping records, seen in all its equipment types together."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fleet.ordering import order_by
from reliability.analysis.equipment_log import lacks_times
from reliability.analysis.observation import Observation
from reliability.analysis.spans import Spans, order_key
from reliability.analysis.tables import (
    AT_INSPECTION,
    ELSEWHERE,
    FAILURE,
    FAULT,
    PLACE_UNKNOWN,
    Columns,
    DepotFacts,
)
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.habits import (
    LIKELY,
    PLAIN,
    Tally,
    batch_days,
    chance_on_visit_day,
    hump_length,
    shortfall_of_findings,
    tally,
    within_unit_score,
)

LATE, EARLY, WEEKDAY = "findings_dated_late", "findings_dated_early", "findings_on_one_weekday"
BREAKDOWNS, HIDDEN = "services_at_breakdowns", "visits_not_logged"
UNLOGGED, UNPLACED = "findings_not_logged", "faults_without_place"
BATCHED, CROWDED = "dated_in_batches", "failures_on_visit_days"

# As multiples of the usual gap: one that may hide a visit, and the age up to which it hides none.
LONG_GAP, SURE_AGE = 1.45, 0.7
NO_WEEKDAY = -1
SAME_MINUTE = 1 / 1440
_FEWEST_GAPS, _FEWEST_OWN_GAPS, _FEWEST_FAULTS = 20, 8, 10
_FEWEST_BATCHES, _LONGEST_LAG = 6, 30
# In a cycle this short, findings may be typed in on any of its days.
_SHORT_CYCLE = 16
# A habit that touches a smaller share of the records does no harm.
_HARMLESS = 0.03


@dataclass(frozen=True)
class Bars:
    """Counts at each of `places`, and those expected without the habit, which touches `share`."""

    places: Floats
    observed: Floats
    expected: Floats
    share: float
    by_weekday: bool = False


@dataclass(frozen=True)
class Habits:
    """`seen` holds what shows each habit, by its code.

    An inspection's findings are dated from `early` days before it to `late` days after it, and
    then only on `weekday` if there is one. Of the repairs between inspections, a share `unplaced`
    do not say so. `times_mislead` where a breakdown is timed after the service that it brought on.
    """

    seen: dict[str, Bars] = field(default_factory=dict)
    late: int = 0
    early: int = 0
    weekday: int = NO_WEEKDAY
    unplaced: float = 1.0
    times_mislead: bool = False

    @property
    def window(self) -> int:
        return self.early + self.late

    @property
    def closing_lags(self) -> Floats:
        """The chances that an inspection is dated `early` days late, a day less, and so on to 0."""
        if EARLY not in self.seen:
            return np.ones(1)
        bars = self.seen[EARLY]
        excess = np.maximum(bars.observed - bars.expected, 0)[-self.early :]
        return np.append(bars.share * excess / excess.sum(), 1 - bars.share)


@dataclass(frozen=True)
class Paperwork:
    depots: dict[DepotFacts, Habits]
    depot_of: Ints  # By vehicle

    def by_vehicle(self, name: str) -> Floats:
        """One of the numbers in `Habits`."""
        values = np.full(len(self.depot_of), float(getattr(Habits(), name)))
        for depot, habits in self.depots.items():
            values[self.depot_of == depot.id] = getattr(habits, name)
        return values

    def has(self, code: str) -> Bools:
        """By vehicle."""
        ids = [depot.id for depot, habits in self.depots.items() if code in habits.seen]
        return np.isin(self.depot_of, ids)

    def mean_share(self, code: str, vehicle: Ints) -> float:
        """What the habit touches, over records on these vehicles."""
        return sum(
            habits.seen[code].share * float(np.mean(self.depot_of[vehicle] == depot.id))
            for depot, habits in self.depots.items()
            if code in habits.seen
        )

    def with_every_fault_found(self) -> "Paperwork":
        """The rival reading where faults with no place may be findings that were typed in late."""
        depots = {
            depot: replace(habits, late=_SHORT_CYCLE, weekday=NO_WEEKDAY)
            for depot, habits in self.depots.items()
            if UNPLACED in habits.seen
        }
        return replace(self, depots=self.depots | depots)


@dataclass(frozen=True)
class _Gaps(Columns):
    """Between two visits, in whole days. `failures` counts those on the closing visit's day."""

    vehicle: Ints
    length: Ints
    usual: Floats
    failures: Floats

    @cached_property
    def regular(self) -> Bools:
        return self.length < LONG_GAP * self.usual

    @cached_property
    def days(self) -> Floats:
        """How many regular gaps reach each age."""
        lengths = np.bincount(self.length[self.regular], minlength=3 * _LONGEST_LAG)
        return (lengths.sum() - np.cumsum(lengths)).astype(np.float64)


@dataclass(frozen=True)
class _Dated(Columns):
    """Events in those gaps: `age` days after a visit, and `left` days before the next."""

    vehicle: Ints
    day: Floats
    age: Ints
    left: Ints
    usual: Floats
    kind: Ints
    found_at: Ints
    before_visit: Bools

    @property
    def weekday(self) -> Ints:
        return weekday_of(self.day)

    @property
    def regular(self) -> Bools:
        return self.age + self.left < LONG_GAP * self.usual


def paperwork_of(fleet: Observation) -> Paperwork:
    if "paperwork" not in fleet.lasting:
        fleet.lasting["paperwork"] = _read_paperwork(fleet)
    paperwork: Paperwork = fleet.lasting["paperwork"]
    return paperwork


def weekday_of(day: Floats) -> Ints:
    """Monday is 0."""
    return (day.astype(np.int64) + 3) % 7


def usual_gaps(vehicle: Ints, length: Floats, depot_of: Ints) -> Floats:
    """By vehicle, the gap when no visit is skipped: its own, or with few gaps its depot's."""

    def typical(unit: Ints, units: int) -> tuple[Floats, Ints]:
        ordered = np.append(length[order_by(unit, np.rint(length * 24).astype(np.int64))], 0)
        size = np.bincount(unit, minlength=units)
        first = np.cumsum(size) - size
        # Half of the gaps may be double ones, so the median is of those near a low quantile.
        low = ordered[first + size * 3 // 10]
        single = np.bincount(unit[length < 1.65 * low[unit]], minlength=units)
        return ordered[first + single // 2], size

    depots, depot = np.unique(depot_of, return_inverse=True)
    own, size = typical(vehicle, len(depot_of))
    shared = typical(depot[vehicle], len(depots))[0][depot]
    differs = np.abs(own - shared) > shared / np.sqrt(np.maximum(size, 1)) / 2
    return np.where((size >= _FEWEST_OWN_GAPS) & differs, own, shared)


def _read_paperwork(fleet: Observation) -> Paperwork:
    depot_of = fleet.history.vehicles.depot
    if len(fleet.inspections) < _FEWEST_GAPS:
        return Paperwork({}, depot_of)
    gaps, events = _between_visits(fleet)
    depots = {}
    for depot in fleet.periods:
        own = depot_of == depot.id
        own_gaps = gaps.take(own[gaps.vehicle])
        if own_gaps.regular.sum() >= _FEWEST_GAPS:
            depots[depot] = _habits(own_gaps, events.take(own[events.vehicle]))
    return Paperwork(depots, depot_of)


def _between_visits(fleet: Observation) -> tuple[_Gaps, _Dated]:
    visits, events = fleet.inspections, fleet.events
    days = order_key(visits.vehicle, np.floor(visits.time))
    visits = visits.take(np.diff(days, prepend=days[:1] - 1) != 0)
    start = np.floor(visits.time)
    end, closed = fleet.logged.until_next(visits.vehicle, start)
    closed &= fleet.present.contains(visits.vehicle, start)
    closed &= fleet.present.contains(visits.vehicle, end)
    length = (end - start).astype(np.int64)
    depot_of = fleet.history.vehicles.depot
    usual = usual_gaps(visits.vehicle[closed], (end - start)[closed], depot_of)[visits.vehicle]

    day = np.floor(events.time)
    visit, inside = Spans(visits.vehicle, start, end).locate(events.vehicle, day)
    age = (day - start[visit]).astype(np.int64)
    on_the_day = inside & (age == 0) & (events.kind == FAILURE)
    failures = np.roll(np.bincount(visit[on_the_day], minlength=len(visits)), -1)
    timed = events.time_known & (not lacks_times(visits))
    dated = _Dated(
        events.vehicle,
        day,
        age,
        length[visit] - age,
        usual[visit],
        events.kind,
        events.found_at,
        timed & (events.time < visits.time[visit] + SAME_MINUTE),
    )
    gaps = _Gaps(visits.vehicle, length, usual, failures.astype(np.float64))
    return gaps.take(closed), dated.take(inside & closed[visit])


def _habits(gaps: _Gaps, events: _Dated) -> Habits:
    usual = float(np.median(gaps.usual))
    failures = events.take(events.kind == FAILURE)
    if batches := _batches(failures, usual):
        # Such dates would show every other habit too.
        return Habits({BATCHED: batches})
    faults = events.take(events.kind == FAULT)
    findings = faults.take(faults.found_at != ELSEWHERE)
    regular = findings.take(findings.regular)

    late, early, weekday, seen = _dating(gaps, regular, usual)
    near = _near_visit(faults, late, early, weekday)
    between = faults.found_at[~near & (faults.found_at != AT_INSPECTION)]
    unplaced = (np.count_nonzero(between == PLACE_UNKNOWN) + 0.1) / (len(between) + 0.1)
    away = findings.take(~near[faults.found_at != ELSEWHERE])
    signs = {
        BREAKDOWNS: _breakdowns(gaps, failures.take(failures.regular), usual),
        HIDDEN: _hidden_visits(gaps, away, failures, len(findings), early),
        UNLOGGED: None if seen else _unlogged_findings(gaps, faults.take(faults.regular), usual),
    }
    if not signs[BREAKDOWNS]:
        signs[CROWDED] = _crowded(gaps, failures.take(failures.regular), usual)
    found = len(findings) - len(away)
    if len(faults) >= _FEWEST_FAULTS and _too_few_found(gaps, failures, found, usual):
        signs[UNLOGGED] = _after_visits(gaps, faults.take(faults.regular), usual)
    if not signs[UNLOGGED] and usual <= _SHORT_CYCLE:
        signs[UNPLACED] = _unplaced(gaps, away.take(away.regular), len(regular), late, usual)
    seen |= {code: bars for code, bars in signs.items() if bars}
    ordered = failures.before_visit[failures.age == 0]
    mislead = seen.keys() & {BREAKDOWNS, CROWDED} and 2 * ordered.sum() < len(ordered)
    return Habits(seen, late, early, weekday, unplaced, bool(mislead))


def _near_visit(faults: _Dated, late: int, early: int, weekday: int) -> Bools:
    typed_in = (faults.age <= late) & ((weekday == NO_WEEKDAY) | (faults.weekday == weekday))
    near: Bools = (faults.age == 0) | typed_in | (faults.left <= early)
    return near


def _by_day(days: Ints, gaps: _Gaps) -> Floats:
    return np.bincount(days, minlength=len(gaps.days)).astype(np.float64)


def _dating(gaps: _Gaps, faults: _Dated, usual: float) -> tuple[int, int, int, dict[str, Bars]]:
    """The days after and before a visit that hold its findings, and the weekday if there is one."""
    on_the_day = np.count_nonzero(faults.age == 0)
    seen, fewest = {}, 2 * _HARMLESS * on_the_day
    reach = int(max(0.75 * usual, min(usual + 3, 14)))
    longest = int(min(_LONGEST_LAG, max(usual / 2, min(usual - 1, 10))))

    def hump(counts: Floats, days: Floats, length: int, sign: int) -> Bars | None:
        baseline = tally(counts, days, length + 1, 2 * length + 8).rate * days
        excess = float((counts - baseline)[1 : length + 1].sum())
        shown = np.arange(1, min(2 * length + 4, len(days)))[::sign]
        if not length or excess <= fewest:
            return None
        share = excess / (excess + max(on_the_day - baseline[0], 0))
        return Bars(sign * shown * 1.0, counts[shown], baseline[shown], float(share))

    week = np.bincount(faults.weekday[(faults.age > 0) & (faults.age <= 7)], minlength=7) * 1.0
    second, top = np.argsort(week)[-2:]
    weekday = NO_WEEKDAY
    after, days = _by_day(faults.age, gaps)[:reach], gaps.days[:reach]
    late = hump_length(after, days, longest)
    excess = week[top] - (others := (week.sum() - week[top]) / 6)
    if Tally(week[top], 1).above(Tally(week[second], 1), 2) > PLAIN and excess > fewest:
        if late or usual <= _SHORT_CYCLE:
            share = float(excess / (excess + on_the_day))
            seen[WEEKDAY] = Bars(np.arange(7.0), week, np.full(7, others), share, by_weekday=True)
        if usual <= _SHORT_CYCLE and week[top] > 2 * week.sum() / 5:
            return 7, 0, int(top), seen
    if bars := hump(after, days, late, 1):
        seen = seen or {LATE: bars}
    else:
        late = 0

    days = gaps.days[late:][: reach - late]
    before = _by_day(faults.left[faults.age > late], gaps)[: len(days)]
    ages = np.maximum(usual - np.arange(len(days)), 1)
    early = hump_length(before, days, min(longest, int(usual) - late - 2), ages)
    if bars := hump(before, days, early, -1):
        seen[EARLY] = bars
    return late, early if bars else 0, weekday, seen


def _breakdowns(gaps: _Gaps, failures: _Dated, usual: float) -> Bars | None:
    """Failures crowd the visit's day. Unlike a running-in, they are missing from the days before.

    Or the gaps that they close are short.
    """
    after, days = _by_day(failures.age, gaps), gaps.days
    on_the_day, rest = tally(after, days, 0, 1), tally(after, days, 1)
    excess = on_the_day.count - rest.rate * on_the_day.days
    if on_the_day.above(rest) < PLAIN or excess < _HARMLESS * len(failures):
        return None
    own = gaps.take(gaps.regular)
    shorter = -within_unit_score(own.vehicle, own.length / own.usual, np.minimum(own.failures, 1))
    # The first days of a cycle are left out, for their running-in.
    skipped, close = 2, max(1, round(usual / 8))
    before = _by_day(failures.left[failures.age > skipped], gaps)
    earlier = tally(before, days[skipped:], close + 1, 4 * close + 1)
    missing = earlier.above(tally(before, days[skipped:], 1, close + 1))
    if max(shorter, missing, (shorter + missing) / np.sqrt(2) + 0.5) < PLAIN - 0.5:
        return None
    return _around_visits(gaps, failures, usual, excess / days[0])


def _crowded(gaps: _Gaps, failures: _Dated, usual: float) -> Bars | None:
    """Failures crowd the visit's day so much more than the next that a running-in is unlikely."""
    failures = failures.take(~failures.before_visit | (failures.age > 0))
    after, days = _by_day(failures.age, gaps), gaps.days
    on_the_day, settled = tally(after, days, 0, 1), tally(after, days, 2, 5)
    chance, error = chance_on_visit_day(
        tally(after, days, 1, 2), settled, tally(after, days, 1).rate
    )
    share = (on_the_day.rate - chance) * on_the_day.days / max(len(failures), 1)
    most = Tally((chance + LIKELY * error) * days[1:].sum(), days[1:].sum())
    if share < 3 * _HARMLESS or on_the_day.above(most) < PLAIN:
        return None
    return _around_visits(gaps, failures, usual, share)


def _around_visits(gaps: _Gaps, failures: _Dated, usual: float, share: float) -> Bars:
    after, days = _by_day(failures.age, gaps), gaps.days
    side = int(np.clip(usual / 3, 3, 10))
    before = _by_day(failures.left[failures.age > 0], gaps)
    observed = np.append(before[side:0:-1], after[: side + 1])
    places = np.arange(-side, side + 1)
    mean_rate = tally(after, days, 0).rate
    return Bars(places * 1.0, observed, mean_rate * days[np.abs(places)], float(share))


def _hidden_visits(
    gaps: _Gaps, faults: _Dated, failures: _Dated, findings: int, early: int
) -> Bars | None:
    """In long gaps, faults gather where a visit was due. After a skipped visit, failures do too."""
    long, short = gaps.take(~gaps.regular), gaps.take(gaps.regular)

    day = order_key(faults.vehicle, faults.day)
    # An inspection finds several faults at once, which stands out even among many repairs.
    second_of_day = np.append(False, day[1:] == day[:-1])
    together = faults.take(second_of_day & ~np.roll(second_of_day, 1))

    def due(events: _Dated) -> Tally:
        inside = (events.age >= SURE_AGE * events.usual) & (events.age < LONG_GAP * events.usual)
        days = np.ceil(LONG_GAP * long.usual) - np.ceil(SURE_AGE * long.usual)
        return Tally(float((inside & ~events.regular).sum()), float(days.sum()))

    def otherwise(events: _Dated) -> Tally:
        inside = (events.age >= 0.4 * events.usual) & (events.left > early) & events.regular
        days = np.maximum(short.length - early - np.ceil(0.4 * short.usual), 0)
        return Tally(float(inside.sum()), float(days.sum()))

    seen, baseline = due(faults), otherwise(faults)
    # Failures just before a visit may have brought it forward, so this errs on the high side.
    growth = float(np.clip(due(failures).rate / max(otherwise(failures).rate, 1e-9), 1, 1.5))
    excess = seen.count - baseline.rate * seen.days
    several, chance = due(together), otherwise(together)
    score = max(seen.above(baseline, 1.3 * growth), several.above(chance, 1.5 * growth))
    if score < PLAIN - 1:
        return None
    edges = np.arange(0.2, 2.01, 0.2)
    observed = np.histogram((faults.age / faults.usual)[~faults.regular], edges)[0]
    reached = np.minimum(edges[:, None] * long.usual, long.length).sum(axis=1)
    found = max(findings - len(faults), 1) / len(gaps)
    skipped = float(np.maximum(np.round(long.length / long.usual) - 1, 1).sum())
    hidden = min(max(excess / found, several.count - chance.rate * several.days), skipped)
    if hidden < _HARMLESS / 2 * len(gaps):
        return None
    expected = np.diff(reached) * baseline.rate
    return Bars(edges[:-1] + 0.1, observed * 1.0, expected, hidden / (hidden + len(gaps)))


def _unlogged_findings(gaps: _Gaps, faults: _Dated, usual: float) -> Bars | None:
    """Faults that an inspection could have found are hardly more common on its day."""
    if len(faults) < _FEWEST_FAULTS:
        return None
    counts = _by_day(faults.age, gaps)
    named = np.count_nonzero(faults.found_at == AT_INSPECTION)
    found = np.count_nonzero((faults.age == 0) & (faults.found_at == PLACE_UNKNOWN)) + named
    rest = tally(counts, gaps.days, 1)
    if Tally(found, gaps.days[0]).above(rest, 1.5) > 1.5 and found > _HARMLESS * len(faults):
        return None
    return _after_visits(gaps, faults, usual)


def _too_few_found(gaps: _Gaps, failures: _Dated, found: int, usual: float) -> bool:
    counts, middle = _by_day(failures.age[failures.regular], gaps), round(usual / 2)
    young, old = tally(counts, gaps.days, 1, middle), tally(counts, gaps.days, middle + 1)
    return shortfall_of_findings(young, old, found) > PLAIN - 1


def _after_visits(gaps: _Gaps, faults: _Dated, usual: float) -> Bars:
    counts, shown = _by_day(faults.age, gaps), np.arange(int(np.clip(usual, 2, 15)))
    return Bars(shown * 1.0, counts[shown], tally(counts, gaps.days, 1).rate * gaps.days[shown], 1)


def _batches(failures: _Dated, usual: float) -> Bars | None:
    """Line failures gather on a few calendar days, far apart for the length of a cycle."""
    if not len(failures):
        return None
    counts = np.bincount((failures.day - failures.day.min()).astype(np.int64)) * 1.0
    spikes = counts[batch_days(counts)]
    share, apart = float(spikes.sum() / len(failures)), len(counts) / max(len(spikes), 1)
    if len(spikes) < _FEWEST_BATCHES or share < 0.3 or apart < usual / 8:
        return None
    if np.bincount(failures.weekday).max() > len(failures) / 3:
        week = np.bincount(failures.weekday, minlength=7) * 1.0
        return Bars(np.arange(7.0), week, np.full(7, week.mean()), share, by_weekday=True)
    dates = failures.day.astype("datetime64[D]")
    of_month = (dates - dates.astype("datetime64[M]")).astype(np.int64)
    month = np.bincount(of_month, minlength=31) * 1.0
    return Bars(np.arange(1.0, 32), month, np.full(31, month.mean()), share)


def _unplaced(gaps: _Gaps, faults: _Dated, findings: int, late: int, usual: float) -> Bars | None:
    """Repairs between visits would grow with the time since one. These may be late findings."""
    faults = faults.take(faults.found_at == PLACE_UNKNOWN)
    counts, days = _by_day(faults.age, gaps), gaps.days
    middle = int(usual + late + 1) // 2
    rising = tally(counts, days, middle + 1).above(tally(counts, days, late + 1, middle + 1))
    if len(faults) < max(_FEWEST_FAULTS, 0.1 * findings) or rising > LIKELY:
        return None
    shown = np.arange(1, max(int(usual), 3))
    growing = days * np.arange(len(days))
    expected = len(faults) * growing / max(growing.sum(), 1)
    return Bars(shown * 1.0, counts[shown], expected[shown], len(faults) / findings)
