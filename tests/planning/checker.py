"""Walks each vehicle through a plan day by day. It shares no code with the planner."""

from collections import defaultdict


def dates(visits):
    found = defaultdict(list)
    for visit in visits:
        for check in visit.checks:
            found[visit.vehicle, check].append(visit.day)
    return found


def days_in_service(problem, vehicle):
    last = len(problem.working) - 1
    return range(min(last, last if vehicle.last_day is None else vehicle.last_day) + 1)


def limits_passed(problem, visits):
    """(vehicle, check) for each that is over a limit on some day, or would be the morning after."""
    done, passed = dates(visits), set()
    for vehicle in problem.vehicles:
        pace = vehicle.km_per_day or 0
        for duty in vehicle.duties:
            check = problem.checks[duty.check]
            age = 1 - vehicle.first_day if duty.last_done is None else -duty.last_done
            km = age * pace if duty.km_since is None else duty.km_since
            service = days_in_service(problem, vehicle)
            for day in range(len(service) + 1):
                if age > (check.mandatory_days or 1e9) or km > (check.mandatory_km or 1e9):
                    passed.add((vehicle.id, check.id))
                if day in done[vehicle.id, check.id]:
                    age = km = 0
                age, km = age + 1, km + pace
    return passed
