"""Visits spread over the calendar: within the capacity, or else at a level load."""

from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import SETTLING_DAYS, Bundle, Workload, workloads
from reliability.scheduling.solver.deadlines import ROUNDING, missed
from reliability.scheduling.solver.problem import Level, Problem

# The target is over the estimated mean, since closed days add work that the estimate leaves out.
TARGET_OVER_ESTIMATE = 1.09
# Filling days to the brim would leave no room for the vehicles that are planned last.
TARGET_OF_CAPACITY = 0.9
PRESSURE = 300.0
PRESSURE_UNDER_CAPACITY = 30.0
HEAD_START = 0.02
LEVEL_ENOUGH = 1.08
PROMISED_PEAK = 1.10
TARGET_OVER_MEAN = 1.05
ROUNDS = 12
# Levelling stops after planning this many vehicles again, since it is not always possible.
MOST_REPLANS = 4000
WORTH_MOVING = 0.5
WIDER_GAPS = 1.15


def stagger(problem: Problem, levels: tuple[Level, ...]) -> tuple[list[Workload], Board]:
    fleet = _urgent_first(workloads(problem, levels, split_mandatory=False))
    if not fleet or not any(problem.working):
        return fleet, Board(problem)
    if problem.minutes_per_day is None:
        board = (_plan_in_turn if problem.previous else _plan_in_shares)(problem, fleet)
        return fleet, _level_load(board, problem, fleet)
    board = _plan_in_turn(problem, fleet)
    over, late = _lateness(board, fleet)
    if _waits_for_room(board, fleet):
        # A second try from scratch. With earlier dates, it must gain a lot to replace them.
        afresh = fleet
        if problem.previous:
            afresh = _urgent_first(
                workloads(replace(problem, previous=()), levels, split_mandatory=False)
            )
        short = board.stretch > 1
        second = (
            _plan_in_turn(problem, afresh, WIDER_GAPS)
            if short
            else _plan_in_shares(problem, afresh)
        )
        if _lateness(second, afresh) < (over, late * (WORTH_MOVING if problem.previous else 1)):
            fleet, board = afresh, second
    over = sum(map(board.days_over_limit, fleet))
    if over and _waits_for_room(board, fleet):
        single = _urgent_first(workloads(problem, levels, split_mandatory=True))
        reserved = _reserve_mandatory(problem, single)
        if sum(map(reserved.days_over_limit, single)) < over:
            _set_target(reserved, problem, single)
            for work in single:
                reserved.plan(work, reserved=True)
            return single, reserved
    return fleet, board


def _urgent_first(fleet: list[Workload]) -> list[Workload]:
    return sorted(fleet, key=lambda work: min(bundle.rhythm.first for bundle in work.bundles))


def _waits_for_room(board: Board, fleet: list[Workload]) -> bool:
    """Whether any late bundle passed over a day on which its vehicle could have come in."""
    return any(
        work.open[before + 1 : day].any()
        for work in fleet
        for bundle, days in board.dates_of(work).items()
        for rhythm, given in (
            (bundle.rhythm, bundle.fixed + bundle.waived),
            (bundle.limit, bundle.fixed),
        )
        if rhythm
        for before, _, day in missed(rhythm, sorted((*days, *given)), len(work.open))
    )


def _lateness(board: Board, fleet: list[Workload]) -> tuple[int, float]:
    """Days over mandatory limits, and a sum in which one long delay outweighs many short ones."""
    late = sum(
        bundle.minutes * (day - due) ** 2 / bundle.rhythm.gap
        for work in fleet
        for bundle, days in board.dates_of(work).items()
        for _, due, day in missed(
            bundle.rhythm, sorted((*days, *bundle.fixed, *bundle.waived)), len(work.open)
        )
    )
    return sum(map(board.days_over_limit, fleet)), late


def _plan_in_turn(problem: Problem, fleet: list[Workload], widen: float = 1.0) -> Board:
    board = Board(problem)
    _set_target(board, problem, fleet)
    board.stretch *= widen
    for work in fleet:
        _hold_earlier_dates(board, work)
    for work in fleet:
        board.plan(work)
        _keep_if_no_worse(board, work)
    return board


def _plan_in_shares(problem: Problem, fleet: list[Workload]) -> Board:
    """Each part of the fleet takes its share of each day, so the last vehicles have a choice."""
    board = Board(problem)
    _set_target(board, problem, fleet)
    target, least = min(board.target, TARGET_OF_CAPACITY * board.capacity), _target_of(0, fleet)
    board.pressure = PRESSURE
    for count, work in enumerate(_scattered(fleet), start=1):
        board.target = max(least, target * (HEAD_START + (1 - HEAD_START) * count / len(fleet)))
        board.plan(work)
    return board


def _scattered(fleet: list[Workload]) -> list[Workload]:
    """An order in which neighbours lie far apart, by multiples of the golden ratio."""
    return [fleet[i] for i in sorted(range(len(fleet)), key=lambda i: i * 0.6180339887 % 1)]


def _set_target(board: Board, problem: Problem, fleet: list[Workload]) -> None:
    needed = sum(
        bundle.minutes / bundle.rhythm.gap * (len(work.open) - max(work.vehicle.first_day, 0))
        for work in fleet
        for bundle in work.bundles
        if bundle.minutes <= board.capacity
    ) / sum(problem.working)
    board.pressure = PRESSURE
    board.target = _target_of(TARGET_OVER_ESTIMATE * needed, fleet)
    if capacity := problem.minutes_per_day:
        board.pressure = PRESSURE_UNDER_CAPACITY
        board.target = max(board.target, TARGET_OF_CAPACITY * capacity)
        # A lasting shortage is shared by all vehicles, or the last ones would get nothing.
        board.stretch = max(1.0, needed / capacity)


def _target_of(minutes: float, fleet: list[Workload]) -> float:
    """One vehicle's full service is never a crowd."""
    fullest = max(sum(bundle.minutes for bundle in work.bundles) for work in fleet)
    return max(minutes, fullest, 1.0)


def _hold_earlier_dates(board: Board, work: Workload) -> None:
    """As far as they fit, so that a vehicle that must move does not push others out."""
    for bundle in work.bundles:
        room = board.capacity - bundle.minutes + ROUNDING
        board.book(bundle, [day for day in bundle.previous if board.load[day] <= room])


def _keep_if_no_worse(board: Board, work: Workload) -> None:
    """Call it once the vehicle has its new dates."""
    if not any(bundle.previous for bundle in work.bundles):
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
        counted = sorted((*days, *bundle.fixed, *bundle.waived))
        faults["waived"] += len(work.waived.intersection(days))
        faults["late"] += sum(b - a for _, a, b in missed(bundle.rhythm, counted, len(work.open)))
        if bundle.fixed:
            faults["work"] += _needless(bundle, days, len(work.open))
    return board.days_over_limit(work), faults["waived"], faults["late"], faults["work"]


def _needless(bundle: Bundle, days: list[int], end: int) -> int:
    every = sorted((*days, *bundle.fixed))
    dues = [bundle.rhythm.first, *(day + bundle.rhythm.gap for day in every)]
    return sum(
        day in days and after <= due
        for day, due, after in zip(every, dues, [*every[1:], end], strict=False)
    )


def _level_load(board: Board, problem: Problem, fleet: list[Workload]) -> Board:
    """Plan the vehicles of crowded days again. Earlier dates move only if that levels the load."""
    settled = np.flatnonzero(problem.working)
    settled = settled[settled >= SETTLING_DAYS]
    if not settled.size or not board.load[settled].any():
        return board

    def peak(of: Board) -> float:
        return float(of.load[settled].max() / max(of.load[settled].mean(), 1e-9))

    enough = PROMISED_PEAK if problem.previous else LEVEL_ENOUGH
    best, trial, replans = board, _copy(board), 0
    for number in range(ROUNDS):
        if peak(best) <= enough or replans >= MOST_REPLANS:
            break
        mean = float(trial.load[settled].mean())
        trial.target = _target_of(TARGET_OVER_MEAN * mean, fleet)
        trial.pressure = PRESSURE
        trial.spare_kept_dates = number == 0
        for work in _scattered(fleet):
            crowded = set(settled[trial.load[settled] > trial.target].tolist())
            if any(crowded.intersection(trial.dates[bundle]) for bundle in work.bundles):
                dates, crowding = trial.dates_of(work), _crowding(trial, settled)
                trial.plan(work)
                if _crowding(trial, settled) >= crowding:
                    trial.restore(dates)
                replans += 1
                if peak(trial) <= enough or replans >= MOST_REPLANS:
                    break
        if peak(trial) <= PROMISED_PEAK or not problem.previous:
            best = min(best, _copy(trial), key=peak)
    return best


def _crowding(board: Board, days: NDArray[np.intp]) -> float:
    return float((np.maximum(board.load[days] - board.target, 0) ** 2).sum())


def _copy(board: Board) -> Board:
    twin = copy(board)
    twin.load, twin.dates = board.load.copy(), dict(board.dates)
    return twin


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
