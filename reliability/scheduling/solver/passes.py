"""Ways to plan every vehicle once."""

from collections import Counter

from reliability.scheduling.solver.board import Board
from reliability.scheduling.solver.bundles import Bundle, Workload
from reliability.scheduling.solver.deadlines import ROUNDING, missed
from reliability.scheduling.solver.problem import Problem

# The target is over the estimated mean, since closed days add work that the estimate leaves out.
TARGET_OVER_ESTIMATE = 1.09
# Filling days to the brim would leave no room for the vehicles that are planned last.
TARGET_OF_CAPACITY = 0.9
PRESSURE = 300.0
PRESSURE_UNDER_CAPACITY = 30.0
HEAD_START = 0.02


def hold_earlier_dates(board: Board, work: Workload) -> None:
    """As far as they fit, so that a vehicle that must move does not push others out."""
    for job in work.jobs:
        room = board.capacity - job.minutes + ROUNDING
        board.book(job, [day for day in job.previous if board.load[day] <= room])


def keep_if_no_worse(board: Board, work: Workload) -> None:
    """Call it once the vehicle has its new dates."""
    if not any(job.previous for job in work.jobs):
        return
    new, end = board.routes_of(work), len(work.open)
    old = {job: [day for day in job.previous if day < end and work.open[day]] for job in work.jobs}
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
    for job, days in board.routes_of(work).items():
        counted = sorted((*days, *job.fixed, *job.waived))
        faults["waived"] += len(work.waived.intersection(days))
        faults["late"] += sum(b - a for _, a, b in missed(job.rhythm, counted, len(work.open)))
        if job.fixed:
            faults["work"] += _needless(job, days, len(work.open))
    return board.days_over_limit(work), faults["waived"], faults["late"], faults["work"]


def _needless(job: Bundle, days: list[int], end: int) -> int:
    every = sorted((*days, *job.fixed))
    dues = [job.rhythm.first, *(day + job.rhythm.gap for day in every)]
    return sum(
        day in days and after <= due
        for day, due, after in zip(every, dues, [*every[1:], end], strict=False)
    )


def in_turn(problem: Problem, fleet: list[Workload], widen: float = 1.0) -> Board:
    board = Board(problem)
    set_target(board, problem, fleet)
    board.stretch *= widen
    for work in fleet:
        hold_earlier_dates(board, work)
    for work in fleet:
        board.plan(work)
        keep_if_no_worse(board, work)
    return board


def in_shares(problem: Problem, fleet: list[Workload]) -> Board:
    """Each part of the fleet takes its share of each day, so the last vehicles have a choice."""
    board = Board(problem)
    set_target(board, problem, fleet)
    target, least = min(board.target, TARGET_OF_CAPACITY * board.capacity), target_of(0, fleet)
    board.pressure = PRESSURE
    for count, work in enumerate(mixed(fleet), start=1):
        board.target = max(least, target * (HEAD_START + (1 - HEAD_START) * count / len(fleet)))
        board.plan(work)
    return board


def mixed(fleet: list[Workload]) -> list[Workload]:
    """An order in which neighbours lie far apart, by multiples of the golden ratio."""
    return [fleet[i] for i in sorted(range(len(fleet)), key=lambda i: i * 0.6180339887 % 1)]


def set_target(board: Board, problem: Problem, fleet: list[Workload]) -> None:
    needed = sum(
        job.minutes / job.rhythm.gap * (len(work.open) - max(work.vehicle.first_day, 0))
        for work in fleet
        for job in work.jobs
        if job.minutes <= board.capacity
    ) / sum(problem.working)
    board.pressure = PRESSURE
    board.target = target_of(TARGET_OVER_ESTIMATE * needed, fleet)
    if capacity := problem.minutes_per_day:
        board.pressure = PRESSURE_UNDER_CAPACITY
        board.target = max(board.target, TARGET_OF_CAPACITY * capacity)
        # A lasting shortage is shared by all vehicles, or the last ones would get nothing.
        board.stretch = max(1.0, needed / capacity)


def target_of(minutes: float, fleet: list[Workload]) -> float:
    """One vehicle's full service is never a crowd."""
    fullest = max(sum(job.minutes for job in work.jobs) for work in fleet)
    return max(minutes, fullest, 1.0)
