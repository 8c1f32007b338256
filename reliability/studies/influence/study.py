"""Which failures follow which, among days that are otherwise alike."""

import math
from collections import Counter

import numpy as np
from django.utils.translation import gettext as _
from scipy.stats import false_discovery_control

from reliability import wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.exposure.spans import order_key
from reliability.advice.exposure.watched_fleet import WatchedFleet
from reliability.stats.arrays import Floats, Ints
from reliability.stats.influence import UNWATCHED, Association, Timeline, associations
from reliability.stats.shared_cause import may_share_a_cause
from reliability.studies.influence.findings import Influence, Pair

WINDOW_DAYS = 7
# Days are compared within blocks so short that season, age and a bad spell change little.
_BLOCK_DAYS = 56
# Days since an inspection at which a new stratum starts. Running-in needs the narrow ones.
_PHASES = np.array([1, 2, 3, 5, 8, 15, 29])
# A failure this soon after an event of the evening before belongs to the same incident.
_INCIDENT_DAYS = 0.25
_FALSE_DISCOVERY_RATE = 0.05
# The least ratio for a link. In a very long log a shared season passes the test, but stays lower.
_LEAST_RATIO = 1.25
_MATRIX_SIZE = 20


def failure_timeline(logs: list[EquipmentLog]) -> Timeline:
    """The fleet's days and failures on one line. A failure's kind is its position in `logs`."""
    fleet = logs[0].fleet
    present = fleet.present
    first_day = np.floor(present.start).astype(np.int64)
    lengths = np.ceil(present.end).astype(np.int64) - first_day
    room = -(-(lengths + WINDOW_DAYS) // _BLOCK_DAYS) * _BLOCK_DAYS
    offset, size = np.cumsum(room) - room, int(room.sum())

    def place(vehicle: Ints, time: Floats) -> Ints:
        span, inside = present.locate(vehicle, time)
        days: Ints = offset[span] + np.floor(time).astype(np.int64) - first_day[span]
        return days[inside]

    # A day counts if the vehicle began it in service: what a repair uncovers is the same incident.
    running = fleet.running
    span = present.locate(running.vehicle, running.start)[0]
    opens, closes = (
        offset[span]
        + np.minimum(np.floor(time).astype(np.int64) + 1 - first_day[span], lengths[span])
        for time in (running.start, running.end)
    )
    stretches = np.diff(np.column_stack([opens, closes]).ravel(), prepend=0, append=size)
    unwatched = np.repeat(np.arange(len(stretches)) % 2 == 0, stretches)

    visits = np.concatenate([offset, place(fleet.inspections.vehicle, fleet.inspections.time)])
    visits.sort()
    since = np.arange(size)
    since -= np.repeat(visits, np.diff(visits, append=size))
    phase_of = np.searchsorted(_PHASES, np.arange(_PHASES[-1] + 1), side="right")
    phases = len(_PHASES) + 1
    blocks = phase_of.take(since, mode="clip").reshape(-1, _BLOCK_DAYS)
    blocks += phases * np.arange(len(blocks))[:, None]
    stratum = blocks.ravel()
    stratum[unwatched] = UNWATCHED

    vehicle = np.concatenate([log.failures.vehicle for log in logs])
    time = np.concatenate([log.failures.time for log in logs])
    known = np.concatenate([log.failures.time_known for log in logs])
    kind = np.repeat(np.arange(len(logs)), [len(log.failures) for log in logs])
    day = place(vehicle, time)
    day[known] -= _continues_overnight(fleet, vehicle[known], time[known])
    return Timeline(stratum, phases, day, kind)


def _continues_overnight(fleet: WatchedFleet, vehicle: Ints, time: Floats) -> Ints:
    """1 for a failure that comes within hours of an event on the evening before."""
    keys = order_key(fleet.events.vehicle, fleet.events.time)[fleet.in_period]
    early = np.flatnonzero(time - _INCIDENT_DAYS < np.floor(time))
    earliest, midnight = (
        np.searchsorted(keys, order_key(vehicle[early], moment))
        for moment in (time[early] - _INCIDENT_DAYS, np.floor(time[early]))
    )
    found = np.zeros(len(time), np.int64)
    found[early] = earliest < midnight
    return found


def study_influence(logs: list[EquipmentLog]) -> Influence:
    failing = [log for log in logs if len(log.failures)]
    pairs = _judge_pairs(failing) if len(failing) > 1 else []
    ranked = sorted(pairs, key=lambda pair: -pair["rate_ratio"]["lower"])
    found = [pair for pair in ranked if pair["associated"]]
    unclear = [pair for pair in ranked if pair["may_share_a_cause"]]
    shown = _for_matrix(failing, pairs, found)
    codes = {log.equipment.code for log in shown}
    return {
        "conclusion": _conclusion(found, unclear, len(pairs)),
        "window_days": WINDOW_DAYS,
        "false_discovery_rate": _FALSE_DISCOVERY_RATE,
        "least_rate_ratio": _LEAST_RATIO,
        "pairs_tested": len(pairs),
        "pairs_untested": len(logs) * (len(logs) - 1) - len(pairs),
        "associations": found,
        "unclear_pairs": unclear,
        "matrix_types": [
            {
                "equipment": log.equipment.code,
                "name": log.equipment.title,
                "failures": len(log.failures),
            }
            for log in shown
        ],
        "matrix": [pair for pair in pairs if {pair["first"], pair["then"]} <= codes],
    }


def _judge_pairs(logs: list[EquipmentLog]) -> list[Pair]:
    line = failure_timeline(logs)
    tested = associations(line, WINDOW_DAYS, logs[0].confidence)
    adjusted = false_discovery_control([each.p_value for each in tested]).tolist()
    pairs = {each.ends: _pair(logs, each, p) for each, p in zip(tested, adjusted, strict=True)}
    raised = [each for each in tested if pairs[each.ends]["associated"]]
    for each in may_share_a_cause(line, raised, _LEAST_RATIO):
        pairs[each.ends].update({"associated": False, "may_share_a_cause": True})
    return list(pairs.values())


def _pair(logs: list[EquipmentLog], found: Association, adjusted: float) -> Pair:
    first, then, ratio = logs[found.first].equipment, logs[found.then].equipment, found.ratio
    bounded = math.isfinite(ratio.value)
    return {
        "first": first.code,
        "first_name": first.title,
        "then": then.code,
        "then_name": then.title,
        "failures_after": found.failures_after,
        "rate_ratio": {
            "value": ratio.value if bounded else None,
            "lower": ratio.lower,
            "upper": ratio.upper if bounded else None,
        },
        "adjusted_p_value": adjusted,
        "associated": adjusted <= _FALSE_DISCOVERY_RATE
        and ratio.value >= _LEAST_RATIO
        and ratio.lower > 1,
        "may_share_a_cause": False,
    }


def _for_matrix(
    logs: list[EquipmentLog], pairs: list[Pair], found: list[Pair]
) -> list[EquipmentLog]:
    """The types with most associations, and then those that fail most."""
    links = Counter(code for pair in found for code in (pair["first"], pair["then"]))
    tested = {code for pair in pairs for code in (pair["first"], pair["then"])}
    logs = [log for log in logs if log.equipment.code in tested]
    logs.sort(key=lambda log: (-links[log.equipment.code], -len(log.failures)))
    return logs[:_MATRIX_SIZE]


def _conclusion(found: list[Pair], unclear: list[Pair], tested: int) -> str:
    if not tested:
        return _("Not enough data to say whether one type's failures follow another's.")
    sentences = [_link(found[0])] if found else []
    if unclear:
        sentences.append(_doubt(unclear[0]))
    return " ".join(sentences) or _(
        "The records show no type whose failures clearly follow another's."
    )


def _doubt(pair: Pair) -> str:
    return _(
        "%(first)s and %(then)s fail close together, but the records cannot tell why. Each may "
        "bring on the other, or they may share a cause, such as inspections that are not logged."
    ) % {"first": pair["first_name"], "then": pair["then_name"]}


def _link(pair: Pair) -> str:
    ratio = pair["rate_ratio"]
    return _(
        "In the %(days)s after a failure of %(first)s, %(then)s fails %(ratio)s times as often "
        "as usual on that vehicle."
    ) % {
        "days": wording.days(WINDOW_DAYS),
        "first": pair["first_name"],
        "then": pair["then_name"],
        "ratio": wording.value_of(ratio) if ratio["value"] else wording.range_of(ratio),
    }
