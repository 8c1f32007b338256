"""The scheduler's problem as a mixed-integer programme."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from benchmarks.schedule.tight import CREDIT, Item, items_of
from reliability.scheduling.solver.problem import Booking, Problem


class Model:
    """A variable for each vehicle, item and working day, and some for the item's last day."""

    def __init__(self, problem: Problem, kinds: Sequence[tuple[tuple[Item, ...], int]]) -> None:
        end = len(problem.working)
        working = [day for day in range(end) if problem.working[day]]
        self.costs: list[float] = []
        self.booked: list[list[dict[int, int]]] = []
        self.rows: list[tuple[dict[int, float], float]] = []  # Each sum is at most its bound
        load: dict[int, dict[int, float]] = {day: {} for day in working}
        for items, count in kinds:
            self.booked.append(own := [])
            for item in items:
                own.append(on := {day: self._variable(count * item.weight) for day in working})
                for day in working:
                    load[day][on[day]] = count * problem.minutes(item.checks)
                    if item.parent is not None:
                        self.rows.append(({on[day]: 1, own[item.parent][day]: -1}, 0))
                windows = [(-1, item.first), *((day, day + item.gap) for day in working)]
                for after, due in windows:
                    if due < end:
                        self.rows.append(({on[d]: -1 for d in working if after < d <= due}, -1))
                self._credit(item, on, count * item.weight * CREDIT / item.gap, end)
        self.rows += [(minutes, problem.minutes_per_day or np.inf) for minutes in load.values()]

    def _variable(self, cost: float) -> int:
        self.costs.append(cost)
        return len(self.costs) - 1

    def _credit(self, item: Item, on: dict[int, int], daily: float, end: int) -> None:
        last = {
            day: self._variable(-daily * (day + item.gap - end))
            for day in (item.first - item.gap, *on)
            if day + item.gap > end
        }
        self.rows += [({at: 1, on[day]: -1}, 0) for day, at in last.items() if day in on]
        self.rows.append((dict.fromkeys(last.values(), 1), 1))

    def solve(self, seconds: float) -> optimize.OptimizeResult:
        cells = [(r, c, value) for r, (row, _) in enumerate(self.rows) for c, value in row.items()]
        rows, columns, values = np.array(cells).T
        matrix = sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))))
        bounds = np.array([bound for _, bound in self.rows])
        is_whole = np.zeros(len(self.costs), np.int64)
        is_whole[[at for own in self.booked for on in own for at in on.values()]] = 1
        return optimize.milp(
            self.costs,
            integrality=is_whole,
            bounds=optimize.Bounds(0, 1),
            constraints=optimize.LinearConstraint(matrix, ub=bounds),
            options={"time_limit": seconds},
        )


def highs_plan(problem: Problem, copies: int, seconds: float) -> list[Booking] | None:
    """One copy of the fleet is planned and the others follow it, which keeps the model small."""
    size = len(problem.vehicles) // copies
    kinds = [(items_of(problem, vehicle), copies) for vehicle in problem.vehicles[:size]]
    model = Model(problem, kinds)
    if (found := model.solve(seconds).x) is None:
        return None
    visits: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for key, ((items, _), own) in enumerate(zip(kinds, model.booked, strict=True)):
        for item, on in zip(items, own, strict=True):
            for day in (day for day, at in on.items() if found[at] > 0.5):
                visits[key, day] += item.checks
    return [
        Booking(key + copy * size, day, tuple(checks))
        for (key, day), checks in visits.items()
        for copy in range(copies)
    ]
