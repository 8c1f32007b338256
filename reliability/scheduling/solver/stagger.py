"""Visits spread over the calendar: within the capacity, or else at a level load."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import SETTLING_DAYS, Bundle, Workload, workloads
from reliability.scheduling.solver.cadence import Calendar
from reliability.scheduling.solver.deadlines import ROUNDING, missed
from reliability.scheduling.solver.demand import Demand, demand_of
from reliability.scheduling.solver.earlier import forget_outgrown_dates
from reliability.scheduling.solver.levelling import fullest_visit, level_load, scattered
from reliability.scheduling.solver.pricing import Crowding
from reliability.scheduling.solver.problem import Problem
from reliability.scheduling.solver.regimes import Regime
from reliability.stats.arrays import Floats

# Over the mean, the most that a day should hold. It may hold more in the first weeks, under a
# capacity that the depot has chosen, and near a holiday if dates have been given already.
LEVEL, UNSETTLED = 1.09, 1.2
NEAR_A_HOLIDAY = 14
OVER_THE_FORCED = 1.02
# In a small fleet, a day may be over the mean by this share of the fullest visit.
ROOM_FOR = 0.6
# Filling days to the brim would leave no room for the vehicles that are planned last.
TARGET_OF_CAPACITY = 0.9
# In usual costs of a minute, the price at twice the target.
SLOPE_UNDER_CAPACITY, SLOPE_FOR_SHARES = 30.0, 300.0
HEAD_START = 0.02
WORTH_MOVING = 0.5
WIDER_GAPS = 1.15


def stagger(
    problem: Problem, regimes: Mapping[int, Regime]
) -> tuple[list[Workload], Board, Demand]:
    calendar = Calendar(problem.working, problem.tolerance)

    def fleet_of(problem: Problem, split_mandatory: bool = False) -> list[Workload]:
        fleet = workloads(problem, calendar, regimes, split_mandatory=split_mandatory)
        forget_outgrown_dates(fleet)
        return sorted(fleet, key=lambda work: min(bundle.first for bundle in work.bundles))

    fleet = fleet_of(problem)
    demand = demand_of(problem, calendar, fleet)
    if not fleet or not any(problem.working):
        return fleet, Board(problem), demand
    level = None
    if demand.usual.max() <= (problem.minutes_per_day or np.inf):
        level = _plan_level(problem, calendar, fleet, demand)
        if problem.minutes_per_day is None or not _waits_for_room(level, fleet):
            return fleet, level, demand
    board = _plan_in_turn(_board_under_capacity(problem, fleet, demand), fleet)
    if level and not problem.previous:
        board = min(level, board, key=lambda each: _lateness(each, fleet))
    over, late = _lateness(board, fleet)
    if _waits_for_room(board, fleet):
        # A second try from scratch. With earlier dates, it must gain a lot to replace them.
        afresh = fleet_of(replace(problem, previous=())) if problem.previous else fleet
        second = _board_under_capacity(problem, afresh, demand)
        if second.stretch > 1:
            second.stretch *= WIDER_GAPS
            _plan_in_turn(second, afresh)
        else:
            _plan_in_shares(second, afresh, demand)
        if _lateness(second, afresh) < (over, late * (WORTH_MOVING if problem.previous else 1)):
            fleet, board = afresh, second
    over = sum(map(board.days_over_limit, fleet))
    if over and _waits_for_room(board, fleet):
        single = fleet_of(problem, split_mandatory=True)
        reserved = _reserve_mandatory(problem, single)
        if sum(map(reserved.days_over_limit, single)) < over:
            priced = _board_under_capacity(problem, single, demand)
            priced.restore(reserved.dates)
            for work in single:
                priced.plan(work, reserved=True)
            return single, priced, demand
    return fleet, board, demand


def _plan_level(
    problem: Problem, calendar: Calendar, fleet: list[Workload], demand: Demand
) -> Board:
    """A day that is no fuller than in the earlier plan is not crowded, so nothing need move."""
    board, days = Board(problem), np.arange(calendar.days)
    capacity, working = board.capacity, np.array(problem.working)
    is_settled = days >= SETTLING_DAYS
    measured = working & is_settled if (working & is_settled).any() else working
    share = np.where(is_settled & (problem.minutes_per_day is None), LEVEL, UNSETTLED)
    # One vehicle's full service is never a crowd.
    least = np.maximum(OVER_THE_FORCED * demand.forced, fullest := fullest_visit(fleet))

    def ceiling_for(load: Floats) -> Floats:
        scale = load[measured].sum() / max(demand.usual[measured].sum(), ROUNDING) or 1
        usual = scale * demand.usual
        wanted = np.maximum(share * usual, usual + ROOM_FOR * fullest)
        ceiling: Floats = np.minimum(np.maximum(wanted, least), capacity)
        return ceiling

    if any(work.has_earlier_dates for work in fleet):
        earlier = board.load.copy()
        for bundle in (bundle for work in fleet for bundle in work.bundles):
            earlier[list(bundle.previous)] += bundle.minutes
        least = np.maximum(least, earlier)
        for holiday in calendar.holidays:
            share[(abs(days - holiday) <= NEAR_A_HOLIDAY) & (earlier > 0)] = UNSETTLED
        _plan_in_turn(board, fleet)
    board.capacity, board.spare_kept_dates = np.inf, False
    board = level_load(board, fleet, ceiling_for, demand.minute_cost)
    board.capacity = capacity
    for work in scattered(fleet) if problem.minutes_per_day else ():
        if board.comes_on(work, board.load > capacity + ROUNDING):
            board.plan_again([work])
    return board


def _above(target: Floats, slope: float, demand: Demand) -> Crowding:
    return Crowding(target, slope * demand.minute_cost / target)


def _board_under_capacity(problem: Problem, fleet: list[Workload], demand: Demand) -> Board:
    board = Board(problem)
    least = max(TARGET_OF_CAPACITY * board.capacity, fullest_visit(fleet))
    board.crowding = _above(np.maximum(demand.usual, least), SLOPE_UNDER_CAPACITY, demand)
    # A lasting shortage is shared by all vehicles, or the last ones would get nothing.
    needed = float(demand.usual[np.array(problem.working)].mean())
    board.stretch = max(1.0, needed / board.capacity)
    return board


def _waits_for_room(board: Board, fleet: list[Workload]) -> bool:
    """Whether any late bundle passed over a day on which its vehicle could have come in."""
    for work in fleet:
        for bundle, days in board.dates_of(work).items():
            late = bundle.late(days, len(work.open))
            if bundle.limit:
                late += missed(bundle.limit, sorted((*days, *bundle.fixed)), len(work.open))
            if any(work.open[before + 1 : day].any() for before, _, day in late):
                return True
    return False


def _lateness(board: Board, fleet: list[Workload]) -> tuple[int, float]:
    """Days over mandatory limits, and a sum in which one long delay outweighs many short ones."""
    late = sum(
        bundle.minutes * (day - due) ** 2 / bundle.cadence.gap
        for work in fleet
        for bundle, days in board.dates_of(work).items()
        for _, due, day in bundle.late(days, len(work.open))
    )
    return sum(map(board.days_over_limit, fleet)), late


def _plan_in_turn(board: Board, fleet: list[Workload]) -> Board:
    for work in fleet:
        _hold_earlier_dates(board, work)
    for work in fleet:
        board.plan(work)
        _keep_if_no_worse(board, work)
    return board


def _plan_in_shares(board: Board, fleet: list[Workload], demand: Demand) -> None:
    """Each part of the fleet takes its share of each day, so the last vehicles have a choice."""
    target = np.full(len(board.load), TARGET_OF_CAPACITY * board.capacity)
    least = fullest_visit(fleet)
    for count, work in enumerate(scattered(fleet), start=1):
        share = HEAD_START + (1 - HEAD_START) * count / len(fleet)
        board.crowding = _above(np.maximum(least, target * share), SLOPE_FOR_SHARES, demand)
        board.plan(work)


def _hold_earlier_dates(board: Board, work: Workload) -> None:
    """As far as they fit, so that a vehicle that must move does not push others out."""
    for bundle in work.bundles:
        room = board.capacity - bundle.minutes + ROUNDING
        board.book(bundle, [day for day in bundle.previous if board.load[day] <= room])


def _keep_if_no_worse(board: Board, work: Workload) -> None:
    """Call it once the vehicle has its new dates."""
    if not work.has_earlier_dates:
        return
    new, end = board.dates_of(work), len(work.open)
    old = {
        bundle: [day for day in bundle.previous if day < end and work.open[day]]
        for bundle in work.bundles
    }
    if old == new:
        return
    score = _score(board, work)
    board.restore(old)
    fits = all(
        board.load[day] <= board.capacity + ROUNDING for days in old.values() for day in days
    )
    if not fits or _score(board, work) > score:
        board.restore(new)


def _score(board: Board, work: Workload) -> tuple[int, int, int, int]:
    """Days over a limit, work on waived days, days late, and work that a fixed visit replaces."""
    faults: Counter[str] = Counter()
    for bundle, days in board.dates_of(work).items():
        faults["waived"] += len(work.waived.intersection(days))
        if bundle.fixed:
            faults["work"] += _needless(bundle, days, len(work.open))
    return board.days_over_limit(work), faults["waived"], board.days_late(work), faults["work"]


def _needless(bundle: Bundle, days: list[int], end: int) -> int:
    every = sorted((*days, *bundle.fixed))
    dues = [bundle.first[0], *(bundle.cadence.aims[day][0] for day in every)]
    return sum(
        day in days and after <= due
        for day, due, after in zip(every, dues, [*every[1:], end], strict=False)
    )


def _reserve_mandatory(problem: Problem, fleet: list[Workload]) -> Board:
    """The better of two starts: vehicle by vehicle, or day by day in order of deadline."""
    boards = []
    for by_deadline in (False, True):
        board = Board(problem)
        if by_deadline:
            _fill_by_deadline(board, fleet)
        for work in fleet:
            board.reserve(work)
        boards.append((sum(map(board.days_over_limit, fleet)), by_deadline, board))
        if not boards[-1][0]:
            break
    return min(boards)[2]


def _fill_by_deadline(board: Board, fleet: list[Workload]) -> None:
    """Use every free minute. `Board.reserve` then drops the inspections that are not needed."""
    entries = sorted(
        ((work, bundle, bundle.limit) for work in fleet for bundle in work.bundles if bundle.limit),
        key=lambda entry: (entry[0].vehicle.id, entry[1].checks),
    )
    deadlines = [limit.first for _, _, limit in entries]
    dates: list[list[int]] = [[] for _ in entries]
    for day, taken in enumerate(board.load.tolist()):
        free = board.capacity - taken + ROUNDING
        for index in sorted(range(len(entries)), key=deadlines.__getitem__):
            work, bundle, limit = entries[index]
            if day in bundle.fixed:
                deadlines[index] = day + limit.gap
            elif (
                bundle.minutes <= free
                and deadlines[index] < len(work.open) > day
                and work.open[day]
            ):
                free -= bundle.minutes
                dates[index].append(day)
                deadlines[index] = day + limit.gap
    for (_, bundle, _), days in zip(entries, dates, strict=True):
        board.book(bundle, days)
