"""Analyses whatever a test has stored."""

from datetime import date, timedelta

from reliability.advice.summary import analyse
from reliability.history.arrays import read_history
from reliability.scope import Scope
from tests import factories


def summary(since=None, until=None, **scope):
    since, until = (day and date.fromisoformat(day) for day in (since, until))
    return analyse(read_history(scope.get("depot_id")), Scope(since=since, until=until, **scope))


def result(code="TED", **scope):
    (found,) = (
        item for item in summary(**scope).equipment if item.recommendation["equipment"] == code
    )
    return found


def row(code="TED", **scope):
    return result(code, **scope).recommendation


def log_events(count, first="2023-01-01", every=10, **values):
    for index in range(count):
        factories.event(f"{date.fromisoformat(first) + timedelta(index * every)} 08:00", **values)
