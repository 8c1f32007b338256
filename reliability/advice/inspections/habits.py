"""Finds the habits of record keeping that show in one depot's events.

Each test gives a chart of its habit, or None. docs/methods.md#paperwork explains the codes.

Findings that are dated late make a hump of faults after visits, and visits that are dated late make
one before them. Services done at breakdowns crowd failures onto the visit's day, and take them from
the days before. Unlogged visits leave long gaps, with faults where a visit was due. With m findings
a visit, chance leaves at least exp(-m) of the visits with none, so fewer than that means that empty
visits are not logged.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy import special

from reliability.advice.exposure.spans import order_key
from reliability.history.days import DAYS_PER_YEAR
from reliability.history.tables import (
    AT_INSPECTION,
    ELSEWHERE,
    FAILURE,
    FAULT,
    PLACE_UNKNOWN,
    Columns,
)
from reliability.stats.arrays import Bools, Floats, Ints
from reliability.stats.habits import (
    CLEAR_SCORE,
    LIKELY_SCORE,
    Tally,
    batch_days,
    chance_on_visit_day,
    empty_visits,
    hump_length,
    shortfall_of_findings,
    tally,
    within_unit_score,
)

DATED_LATE = "findings_dated_late"
DATED_EARLY = "findings_dated_early"
ON_ONE_WEEKDAY = "findings_on_one_weekday"
SERVICES_AT_BREAKDOWNS = "services_at_breakdowns"
VISITS_NOT_LOGGED = "visits_not_logged"
FINDINGS_NOT_LOGGED = "findings_not_logged"
FAULTS_WITHOUT_PLACE = "faults_without_place"
DATED_IN_BATCHES = "dated_in_batches"
FAILURES_ON_VISIT_DAYS = "failures_on_visit_days"
EMPTY_VISITS_NOT_LOGGED = "empty_visits_not_logged"
LOGGED_UNEVENLY = "findings_logged_unevenly"
DATED_AS_PLANNED = "visits_dated_as_planned"
WITHOUT_EQUIPMENT = "records_without_equipment"
FAILURES_FELL = "failures_fell"

# As multiples of the usual gap: one that may hide a visit, and the age up to which it hides none.
LONG_GAP, SURE_AGE = 1.45, 0.7
NO_WEEKDAY = -1
_FEWEST_FAULTS = 10
_FEWEST_BATCHES = 6
# Failures on visit days are a habit only in so many types, since one may have a short running-in.
_SEVERAL_TYPES = 4
# The most days between a visit and the dates of its findings.
_LONGEST_LAG = 30
# In a cycle this short, findings may be typed in on any of its days.
SHORT_CYCLE = 16
# A habit that touches a smaller share of the records does no harm.
_HARMLESS_SHARE = 0.03
# On tidy logs, short running-ins put up to 13% more of the failures on the visit's own day.
_MOST_RUNNING_IN_SHARE = 0.16
# The habits that make inspections look less useful than they are, and so bar a longer interval.
# Each has the share of the records that it must touch.
_AGAINST_LENGTHENING = {
    FAILURES_FELL: 0,
    WITHOUT_EQUIPMENT: 0,
    EMPTY_VISITS_NOT_LOGGED: 0,
    LOGGED_UNEVENLY: 0,
    DATED_AS_PLANNED: 0,
    FAILURES_ON_VISIT_DAYS: 1 / 3,
}
# Empty visits go unlogged if the log has under this share of those that chance would leave.
_FEW_EMPTY = 0.8
# A log in which a smaller share of the visits with findings have several holds one order for each.
_SELDOM = 0.1
# Visits carry their planned date if this share of the findings is off its day, over more days than
# late typing takes.
_NEARLY_ALL, _LONGEST_TYPING = 0.8, 10
# By what share failures may name their equipment less often than findings do, or the reverse.
_MANY_UNNAMED = 1 / 3
# Seasons and the like may move findings against failures, and failures alone, by these factors.
_FINDINGS_DRIFT, _FAILURES_SWING = 1.3, 1.75


@dataclass(frozen=True)
class HabitChart:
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

    seen: dict[str, HabitChart] = field(default_factory=dict)
    late: int = 0
    early: int = 0
    weekday: int = NO_WEEKDAY
    unplaced: float = 1.0
    times_mislead: bool = False

    @property
    def window(self) -> int:
        return self.early + self.late

    @property
    def against_lengthening(self) -> str:
        """The code of a habit that bars a longer interval, or "" if there is none."""
        for code, least in _AGAINST_LENGTHENING.items():
            if code in self.seen and self.seen[code].share >= least:
                return code
        return ""

    @property
    def closing_lags(self) -> Floats:
        """The chances that an inspection is dated `early` days late, a day less, and so on to 0."""
        if DATED_EARLY not in self.seen:
            return np.ones(1)
        bars = self.seen[DATED_EARLY]
        excess = np.maximum(bars.observed - bars.expected, 0)[-self.early :]
        return np.append(bars.share * excess / excess.sum(), 1 - bars.share)


@dataclass(frozen=True)
class Gaps(Columns):
    """The gaps between visits, in whole days. `failures` counts those on the closing day."""

    vehicle: Ints
    start: Floats
    length: Ints
    usual: Floats
    failures: Floats

    @cached_property
    def regular(self) -> Bools:
        """By gap: whether it is too short to hide a visit."""
        return self.length < LONG_GAP * self.usual

    @cached_property
    def days(self) -> Floats:
        """How many regular gaps reach each age."""
        lengths = np.bincount(self.length[self.regular], minlength=3 * _LONGEST_LAG)
        reaching: Floats = (lengths.sum() - np.cumsum(lengths)).astype(np.float64)
        return reaching


@dataclass(frozen=True)
class EventsInGaps(Columns):
    """Events in `Gaps`: `age` days after a visit, and `left` days before the next."""

    vehicle: Ints
    day: Floats
    age: Ints
    left: Ints
    usual: Floats
    equipment: Ints
    kind: Ints
    found_at: Ints
    unnamed: Bools  # It names no equipment
    before_visit: Bools

    @property
    def weekday(self) -> Ints:
        return weekday_of(self.day)

    @property
    def regular(self) -> Bools:
        return self.age + self.left < LONG_GAP * self.usual


def weekday_of(day: Floats) -> Ints:
    """Monday is 0."""
    return (day.astype(np.int64) + 3) % 7


def find_habits(gaps: Gaps, events: EventsInGaps) -> Habits:
    usual = float(np.median(gaps.usual))
    failures = events.take(events.kind == FAILURE)
    if batches := _batches(failures, usual):
        # Batched dates would pass for every other habit too, so no other is sought.
        return Habits({DATED_IN_BATCHES: batches})
    faults = events.take(events.kind == FAULT)
    findings = faults.take(faults.found_at != ELSEWHERE)
    regular = findings.take(findings.regular)

    late, early, weekday, seen = _misdated_findings(gaps, regular, usual)
    near = _near_visit(faults, late, early, weekday)
    between = faults.found_at[~near & (faults.found_at != AT_INSPECTION)]
    unplaced = (np.count_nonzero(between == PLACE_UNKNOWN) + 0.1) / (len(between) + 0.1)
    away = findings.take(~near[faults.found_at != ELSEWHERE])
    signs = {
        SERVICES_AT_BREAKDOWNS: _breakdowns(gaps, failures.take(failures.regular), usual),
        VISITS_NOT_LOGGED: _hidden_visits(gaps, away, failures, len(findings), early),
        FINDINGS_NOT_LOGGED: None
        if seen
        else _unlogged_findings(gaps, faults.take(faults.regular), usual),
    }
    if not signs[SERVICES_AT_BREAKDOWNS]:
        signs[FAILURES_ON_VISIT_DAYS] = _failures_on_visit_days(
            gaps, failures.take(failures.regular), usual
        )
    found = len(findings) - len(away)
    if len(faults) >= _FEWEST_FAULTS and _too_few_found(gaps, failures, found, usual):
        signs[FINDINGS_NOT_LOGGED] = _after_visits(gaps, faults.take(faults.regular), usual)
    if not signs[FINDINGS_NOT_LOGGED] and usual <= SHORT_CYCLE:
        signs[FAULTS_WITHOUT_PLACE] = _unplaced_faults(
            gaps, away.take(away.regular), len(regular), late, usual
        )
    if not signs[FINDINGS_NOT_LOGGED] and len(faults) >= _FEWEST_FAULTS:
        at_visits = findings.take(near[faults.found_at != ELSEWHERE])
        signs[EMPTY_VISITS_NOT_LOGGED] = _empty_visits(gaps, at_visits.take(at_visits.age <= late))
        signs[LOGGED_UNEVENLY] = _uneven_findings(gaps, at_visits, failures)
        signs[FAILURES_FELL] = _failures_fell(gaps, failures)
        signs[WITHOUT_EQUIPMENT] = _unnamed_records(at_visits, failures)
        signs[DATED_AS_PLANNED] = _dated_as_planned(seen, late + early, usual)
    seen |= {code: bars for code, bars in signs.items() if bars}
    ordered = failures.before_visit[failures.age == 0]
    mislead = seen.keys() & {
        SERVICES_AT_BREAKDOWNS,
        FAILURES_ON_VISIT_DAYS,
    } and 2 * ordered.sum() < len(ordered)
    return Habits(seen, late, early, weekday, unplaced, bool(mislead))


def _near_visit(faults: EventsInGaps, late: int, early: int, weekday: int) -> Bools:
    typed_in = (faults.age <= late) & ((weekday == NO_WEEKDAY) | (faults.weekday == weekday))
    near: Bools = (faults.age == 0) | typed_in | (faults.left <= early)
    return near


def _by_day(days: Ints, gaps: Gaps) -> Floats:
    return np.bincount(days, minlength=len(gaps.days)).astype(np.float64)


def _misdated_findings(
    gaps: Gaps, faults: EventsInGaps, usual: float
) -> tuple[int, int, int, dict[str, HabitChart]]:
    """The days after and before a visit that hold its findings, and the weekday if there is one."""
    on_the_day = np.count_nonzero(faults.age == 0)
    seen, fewest = {}, 2 * _HARMLESS_SHARE * on_the_day
    days_searched = int(max(0.75 * usual, min(usual + 3, 14)))
    longest = int(min(_LONGEST_LAG, max(usual / 2, min(usual - 1, 10))))

    def hump(counts: Floats, days: Floats, length: int, sign: int) -> HabitChart | None:
        baseline = tally(counts, days, length + 1, 2 * length + 8).rate * days
        excess = float((counts - baseline)[1 : length + 1].sum())
        shown = np.arange(1, min(2 * length + 4, len(days)))[::sign]
        if not length or excess <= fewest:
            return None
        share = excess / (excess + max(on_the_day - baseline[0], 0))
        return HabitChart(
            (sign * shown).astype(np.float64), counts[shown], baseline[shown], float(share)
        )

    week = np.bincount(faults.weekday[(faults.age > 0) & (faults.age <= 7)], minlength=7).astype(
        np.float64
    )
    second, top = np.argsort(week)[-2:]
    weekday = NO_WEEKDAY
    after, days = _by_day(faults.age, gaps)[:days_searched], gaps.days[:days_searched]
    late = hump_length(after, days, longest)
    excess = week[top] - (others := (week.sum() - week[top]) / 6)
    if Tally(week[top], 1).above(Tally(week[second], 1), 2) > CLEAR_SCORE and excess > fewest:
        if late or usual <= SHORT_CYCLE:
            share = float(excess / (excess + on_the_day))
            seen[ON_ONE_WEEKDAY] = HabitChart(
                np.arange(7, dtype=np.float64), week, np.full(7, others), share, by_weekday=True
            )
        if usual <= SHORT_CYCLE and week[top] > 2 * week.sum() / 5:
            return 7, 0, int(top), seen
    if bars := hump(after, days, late, 1):
        seen = seen or {DATED_LATE: bars}
    else:
        late = 0

    days = gaps.days[late:][: days_searched - late]
    before = _by_day(faults.left[faults.age > late], gaps)[: len(days)]
    ages = np.maximum(usual - np.arange(len(days)), 1)
    early = hump_length(before, days, min(longest, int(usual) - late - 2), ages)
    if bars := hump(before, days, early, -1):
        seen[DATED_EARLY] = bars
    return late, early if bars else 0, weekday, seen


def _breakdowns(gaps: Gaps, failures: EventsInGaps, usual: float) -> HabitChart | None:
    """Failures crowd the visit's day. Unlike a running-in, they are missing from the days before.

    Or the gaps that they close are short.
    """
    after, days = _by_day(failures.age, gaps), gaps.days
    on_the_day, rest = tally(after, days, 0, 1), tally(after, days, 1)
    excess = on_the_day.count - rest.rate * on_the_day.days
    if on_the_day.above(rest) < CLEAR_SCORE or excess < _HARMLESS_SHARE * len(failures):
        return None
    own = gaps.take(gaps.regular)
    shorter = -within_unit_score(own.vehicle, own.length / own.usual, np.minimum(own.failures, 1))
    # The first days of a cycle are left out, for their running-in.
    skipped, close = 2, max(1, round(usual / 8))
    before = _by_day(failures.left[failures.age > skipped], gaps)
    earlier = tally(before, days[skipped:], close + 1, 4 * close + 1)
    missing = earlier.above(tally(before, days[skipped:], 1, close + 1))
    if max(shorter, missing, (shorter + missing) / np.sqrt(2) + 0.5) < CLEAR_SCORE - 0.5:
        return None
    return _around_visits(gaps, failures, usual, excess / days[0])


def _failures_on_visit_days(gaps: Gaps, failures: EventsInGaps, usual: float) -> HabitChart | None:
    """Failures crowd the visit's day so much more than the next that a running-in is unlikely."""
    failures = failures.take(~failures.before_visit | (failures.age > 0))
    # One type may well have a running-in of under a day, but a habit touches all types.
    _, by_type = np.unique(failures.equipment[failures.age == 0], return_counts=True)
    if np.count_nonzero(by_type >= _FEWEST_FAULTS) < _SEVERAL_TYPES:
        return None
    after, days = _by_day(failures.age, gaps), gaps.days
    on_the_day, settled = tally(after, days, 0, 1), tally(after, days, 2, 5)
    chance, error = chance_on_visit_day(
        tally(after, days, 1, 2), settled, tally(after, days, 1).rate
    )
    share = (on_the_day.rate - chance) * on_the_day.days / max(len(failures), 1)
    most = Tally((chance + LIKELY_SCORE * error) * days[1:].sum(), days[1:].sum())
    if share < _MOST_RUNNING_IN_SHARE or on_the_day.above(most) < CLEAR_SCORE:
        return None
    return _around_visits(gaps, failures, usual, share)


def _around_visits(gaps: Gaps, failures: EventsInGaps, usual: float, share: float) -> HabitChart:
    after, days = _by_day(failures.age, gaps), gaps.days
    side = int(np.clip(usual / 3, 3, 10))
    before = _by_day(failures.left[failures.age > 0], gaps)
    observed = np.append(before[side:0:-1], after[: side + 1])
    places = np.arange(-side, side + 1)
    mean_rate = tally(after, days, 0).rate
    return HabitChart(
        places.astype(np.float64), observed, mean_rate * days[np.abs(places)], float(share)
    )


def _hidden_visits(
    gaps: Gaps, faults: EventsInGaps, failures: EventsInGaps, findings: int, early: int
) -> HabitChart | None:
    """In long gaps, faults gather where a visit was due. After a skipped visit, failures do too."""
    long, short = gaps.take(~gaps.regular), gaps.take(gaps.regular)

    day = order_key(faults.vehicle, faults.day)
    # An inspection finds several faults at once, which stands out even among many repairs.
    second_of_day = np.append(False, day[1:] == day[:-1])
    together = faults.take(second_of_day & ~np.roll(second_of_day, 1))

    def due(events: EventsInGaps) -> Tally:
        inside = (events.age >= SURE_AGE * events.usual) & (events.age < LONG_GAP * events.usual)
        days = np.ceil(LONG_GAP * long.usual) - np.ceil(SURE_AGE * long.usual)
        return Tally(float((inside & ~events.regular).sum()), float(days.sum()))

    def otherwise(events: EventsInGaps) -> Tally:
        inside = (events.age >= 0.4 * events.usual) & (events.left > early) & events.regular
        days = np.maximum(short.length - early - np.ceil(0.4 * short.usual), 0)
        return Tally(float(inside.sum()), float(days.sum()))

    seen, baseline = due(faults), otherwise(faults)
    # Failures just before a visit may have brought it forward, so this errs on the high side.
    growth = float(np.clip(due(failures).rate / max(otherwise(failures).rate, 1e-9), 1, 1.5))
    excess = seen.count - baseline.rate * seen.days
    several, chance = due(together), otherwise(together)
    score = max(seen.above(baseline, 1.3 * growth), several.above(chance, 1.5 * growth))
    if score < CLEAR_SCORE - 1:
        return None
    edges = np.arange(0.2, 2.01, 0.2)
    observed = np.histogram((faults.age / faults.usual)[~faults.regular], edges)[0]
    reached = np.minimum(edges[:, None] * long.usual, long.length).sum(axis=1)
    found = max(findings - len(faults), 1) / len(gaps)
    skipped = float(np.maximum(np.round(long.length / long.usual) - 1, 1).sum())
    hidden = min(max(excess / found, several.count - chance.rate * several.days), skipped)
    if hidden < _HARMLESS_SHARE / 2 * len(gaps):
        return None
    expected = np.diff(reached) * baseline.rate
    return HabitChart(
        (edges[:-1] + 0.1).astype(np.float64),
        observed.astype(np.float64),
        expected,
        hidden / (hidden + len(gaps)),
    )


def _unlogged_findings(gaps: Gaps, faults: EventsInGaps, usual: float) -> HabitChart | None:
    """Faults that an inspection could have found are hardly more common on its day."""
    if len(faults) < _FEWEST_FAULTS:
        return None
    counts = _by_day(faults.age, gaps)
    named = np.count_nonzero(faults.found_at == AT_INSPECTION)
    found = np.count_nonzero((faults.age == 0) & (faults.found_at == PLACE_UNKNOWN)) + named
    rest = tally(counts, gaps.days, 1)
    if Tally(float(found), gaps.days[0]).above(rest, 1.5) > 1.5 and found > _HARMLESS_SHARE * len(
        faults
    ):
        return None
    return _after_visits(gaps, faults, usual)


def _too_few_found(gaps: Gaps, failures: EventsInGaps, found: int, usual: float) -> bool:
    counts, middle = _by_day(failures.age[failures.regular], gaps), round(usual / 2)
    young, old = tally(counts, gaps.days, 1, middle), tally(counts, gaps.days, middle + 1)
    return shortfall_of_findings(young, old, found) > CLEAR_SCORE - 1


def _after_visits(gaps: Gaps, faults: EventsInGaps, usual: float) -> HabitChart:
    counts, shown = _by_day(faults.age, gaps), np.arange(int(np.clip(usual, 2, 15)))
    return HabitChart(
        shown.astype(np.float64),
        counts[shown],
        tally(counts, gaps.days, 1).rate * gaps.days[shown],
        1,
    )


def _empty_visits(gaps: Gaps, findings: EventsInGaps) -> HabitChart | None:
    """Too few of the logged visits found nothing."""
    visits = order_key(findings.vehicle, findings.day - findings.age)
    counts = np.unique(visits, return_counts=True)[1]
    counts = np.pad(counts, (0, len(gaps) - len(counts)))
    empty, fewest = empty_visits(counts)
    if empty.count > _FEW_EMPTY * fewest.count or fewest.above(empty) < CLEAR_SCORE - 1:
        return None
    # Where one order holds all of a visit's findings, their counts are not left to chance.
    several = np.count_nonzero(counts > 1) / np.count_nonzero(counts)
    if several < _SELDOM <= empty.rate:
        return None
    shown = np.arange(6)
    observed = np.bincount(counts, minlength=len(shown))[shown].astype(np.float64)
    expected = fewest.count * counts.mean() ** shown / special.factorial(shown)
    return HabitChart(shown.astype(np.float64), observed, expected, 1 - empty.rate)


def _by_quarter(gaps: Gaps, *kinds: EventsInGaps) -> list[Floats]:
    """Visits, days and each kind's events, by the quarter of the log in which their gap began.

    The quarters span the first kind's records, since the fit leaves out a silent start or end.
    """
    starts = [events.day - events.age for events in kinds]
    edges = np.linspace(starts[0].min() - 0.5, starts[0].max() + 0.5, 5)
    visits, *counts = (
        np.histogram(start, edges)[0].astype(np.float64) for start in (gaps.start, *starts)
    )
    return [
        visits,
        np.histogram(gaps.start, edges, weights=gaps.length)[0].astype(np.float64),
        *counts,
    ]


def _uneven_findings(
    gaps: Gaps, findings: EventsInGaps, failures: EventsInGaps
) -> HabitChart | None:
    """One quarter of the log has far fewer findings than another: by visit, by day and by failure.

    Ageing and growth move failures too, and a new interval moves the first two opposite ways.
    """
    if len(findings) < _FEWEST_FAULTS:
        return None
    visits, days, found, failed = _by_quarter(gaps, findings, failures)

    def score(more: int, fewer: int) -> float:
        return min(
            Tally(found[more], per[more]).above(Tally(found[fewer], per[fewer]), _FINDINGS_DRIFT)
            for per in (visits, days, failed)
        )

    if max(score(*pair) for pair in permutations(range(len(found)), 2)) < CLEAR_SCORE:
        return None
    expected = visits * np.max(found / np.maximum(visits, 1))
    return HabitChart(np.arange(1.0, 5), found, expected, float(1 - found.sum() / expected.sum()))


def _failures_fell(gaps: Gaps, failures: EventsInGaps) -> HabitChart | None:
    """The log's last quarter, or last year, has far fewer failures than its start, in that season.

    A quarter of a long log is years long, and would dilute a late fall.
    """
    if not len(failures):
        return None
    start = failures.day - failures.age
    end, length = start.max() + 0.5, np.ptp(start) + 1

    def up_to(last: float, span: float) -> tuple[Tally, float]:
        failed, visited = ((last - span <= day) & (day < last) for day in (start, gaps.start))
        days = float(gaps.length[visited].sum())
        return Tally(float(failed.sum()), days), days / max(int(visited.sum()), 1)

    for span in (length / 4, min(length / 4, DAYS_PER_YEAR)):
        back = (length - span) // DAYS_PER_YEAR * DAYS_PER_YEAR or length - span
        (then, gap_then), (now, gap_now) = up_to(end - back, span), up_to(end, span)
        # Shorter gaps prevent failures, at most in proportion.
        if gap_now and then.above(now, _FAILURES_SWING * max(gap_then / gap_now, 1)) >= CLEAR_SCORE:
            _, days, failed = _by_quarter(gaps, failures)
            return HabitChart(np.arange(1.0, 5), failed, then.rate * days, 1 - now.rate / then.rate)
    return None


def _unnamed_records(findings: EventsInGaps, failures: EventsInGaps) -> HabitChart | None:
    """Findings name their equipment and failures often do not, or the reverse."""
    counts = [Tally(float(kind.unnamed.sum()), len(kind)) for kind in (findings, failures)]
    fewer, more = sorted(counts, key=lambda count: count.rate)
    share = 1 - (1 - more.rate) / (1 - fewer.rate) if fewer.rate < 1 else 0.0
    if share < _MANY_UNNAMED or more.above(fewer) < CLEAR_SCORE:
        return None
    observed, totals = np.array([[count.count, count.days] for count in counts]).T
    return HabitChart(np.arange(2.0), observed, fewer.rate * totals, more.rate)


def _dated_as_planned(seen: dict[str, HabitChart], window: int, usual: float) -> HabitChart | None:
    """Hardly a finding has its visit's date, and they spread too far for late typing."""
    humps = [seen[code] for code in (DATED_LATE, DATED_EARLY) if code in seen]
    widest = max(humps, key=lambda bars: bars.share, default=None)
    if widest is None or widest.share < _NEARLY_ALL or window <= max(_LONGEST_TYPING, usual / 4):
        return None
    return widest


def _batches(failures: EventsInGaps, usual: float) -> HabitChart | None:
    """Line failures gather on a few calendar days, far apart for the length of a cycle."""
    if not len(failures):
        return None
    counts = np.bincount((failures.day - failures.day.min()).astype(np.int64)).astype(np.float64)
    spikes = counts[batch_days(counts)]
    share, apart = float(spikes.sum() / len(failures)), len(counts) / max(len(spikes), 1)
    if len(spikes) < _FEWEST_BATCHES or share < 0.3 or apart < usual / 8:
        return None
    if np.bincount(failures.weekday).max() > len(failures) / 3:
        week = np.bincount(failures.weekday, minlength=7).astype(np.float64)
        return HabitChart(
            np.arange(7, dtype=np.float64), week, np.full(7, week.mean()), share, by_weekday=True
        )
    dates = failures.day.astype("datetime64[D]")
    of_month = (dates - dates.astype("datetime64[M]")).astype(np.int64)
    month = np.bincount(of_month, minlength=31).astype(np.float64)
    return HabitChart(np.arange(1.0, 32), month, np.full(31, month.mean()), share)


def _unplaced_faults(
    gaps: Gaps, faults: EventsInGaps, findings: int, late: int, usual: float
) -> HabitChart | None:
    """Repairs between visits would grow with the time since one. These may be late findings."""
    faults = faults.take(faults.found_at == PLACE_UNKNOWN)
    counts, days = _by_day(faults.age, gaps), gaps.days
    middle = int(usual + late + 1) // 2
    rising = tally(counts, days, middle + 1).above(tally(counts, days, late + 1, middle + 1))
    if len(faults) < max(_FEWEST_FAULTS, 0.1 * findings) or rising > LIKELY_SCORE:
        return None
    shown = np.arange(1, max(int(usual), 3))
    growing = days * np.arange(len(days))
    expected = len(faults) * growing / max(growing.sum(), 1)
    return HabitChart(
        shown.astype(np.float64), counts[shown], expected[shown], len(faults) / findings
    )
