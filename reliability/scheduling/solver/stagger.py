"""Visits spread over the calendar: within the capacity, or else at a level load."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import SETTLING_DAYS, Workload, workloads
from reliability.scheduling.solver.deadlines import ROUNDING, missed
from reliability.scheduling.solver.passes import (
    PRESSURE,
    in_shares,
    in_turn,
    mixed,
    set_target,
    target_of,
)
from reliability.scheduling.solver.problem import Level, Problem

LEVEL_ENOUGH = 1.08
PROMISED_PEAK = 1.10
TARGET_OVER_MEAN = 1.05
ROUNDS = 12
# Levelling stops after planning this many vehicles again, since it is not always possible.
MOST_REPLANS = 4000
WORTH_MOVING = 0.5
WIDER_GAPS = 1.15


def level_load(board: Board, problem: Problem, fleet: list[Workload]) -> Board:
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
        trial.target = target_of(TARGET_OVER_MEAN * mean, fleet)
        trial.pressure = PRESSURE
        trial.spare_kept_dates = number == 0
        for work in mixed(fleet):
            crowded = set(settled[trial.load[settled] > trial.target].tolist())
            if any(crowded.intersection(trial.routes[job]) for job in work.jobs):
                routes, crowding = trial.routes_of(work), _crowding(trial, settled)
                trial.plan(work)
                if _crowding(trial, settled) >= crowding:
                    trial.restore(routes)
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
    twin.load, twin.routes = board.load.copy(), dict(board.routes)
    return twin


def reserve_mandatory(problem: Problem, fleet: list[Workload]) -> Board:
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
        ((work, job, job.limit) for work in fleet for job in work.jobs if job.limit),
        key=lambda entry: (entry[0].vehicle.id, entry[1].checks),
    )
    deadlines = [limit.first for _, _, limit in entries]
    routes: list[list[int]] = [[] for _ in entries]
    for day, taken in enumerate(board.load.tolist()):
        free = board.capacity - taken + ROUNDING
        for index in sorted(range(len(entries)), key=deadlines.__getitem__):
            work, job, limit = entries[index]
            if day in job.fixed:
                deadlines[index] = day + limit.gap
            elif job.minutes <= free and deadlines[index] < len(work.open) > day and work.open[day]:
                free -= job.minutes
                routes[index].append(day)
                deadlines[index] = day + limit.gap
    for (_, job, _), days in zip(entries, routes, strict=True):
        board.book(job, days)


def stagger(problem: Problem, levels: tuple[Level, ...]) -> tuple[list[Workload], Board]:
    fleet = _urgent_first(workloads(problem, levels, split_mandatory=False))
    if not fleet or not any(problem.working):
        return fleet, Board(problem)
    if problem.minutes_per_day is None:
        board = (in_turn if problem.previous else in_shares)(problem, fleet)
        return fleet, level_load(board, problem, fleet)
    board = in_turn(problem, fleet)
    over, late = _lateness(board, fleet)
    if _waits_for_room(board, fleet):
        # A second try from scratch. With earlier dates, it must gain a lot to replace them.
        afresh = fleet
        if problem.previous:
            afresh = _urgent_first(
                workloads(replace(problem, previous=()), levels, split_mandatory=False)
            )
        short = board.stretch > 1
        second = in_turn(problem, afresh, WIDER_GAPS) if short else in_shares(problem, afresh)
        if _lateness(second, afresh) < (over, late * (WORTH_MOVING if problem.previous else 1)):
            fleet, board = afresh, second
    over = sum(map(board.days_over_limit, fleet))
    if over and _waits_for_room(board, fleet):
        single = _urgent_first(workloads(problem, levels, split_mandatory=True))
        reserved = reserve_mandatory(problem, single)
        if sum(map(reserved.days_over_limit, single)) < over:
            set_target(reserved, problem, single)
            for work in single:
                reserved.plan(work, reserved=True)
            return single, reserved
    return fleet, board


def _waits_for_room(board: Board, fleet: list[Workload]) -> bool:
    """Whether any late job passed over a day on which its vehicle could have come in."""
    return any(
        work.open[before + 1 : day].any()
        for work in fleet
        for job, days in board.routes_of(work).items()
        for rhythm, given in ((job.rhythm, job.fixed + job.waived), (job.limit, job.fixed))
        if rhythm
        for before, _, day in missed(rhythm, sorted((*days, *given)), len(work.open))
    )


def _lateness(board: Board, fleet: list[Workload]) -> tuple[int, float]:
    """Days over mandatory limits, and a sum in which one long delay outweighs many short ones."""
    late = sum(
        job.minutes * (day - due) ** 2 / job.rhythm.gap
        for work in fleet
        for job, days in board.routes_of(work).items()
        for _, due, day in missed(
            job.rhythm, sorted((*days, *job.fixed, *job.waived)), len(work.open)
        )
    )
    return sum(map(board.days_over_limit, fleet)), late


def _urgent_first(fleet: list[Workload]) -> list[Workload]:
    return sorted(fleet, key=lambda work: min(job.rhythm.first for job in work.jobs))
