import math
from collections import Counter

from django.utils.translation import gettext as _
from scipy.stats import false_discovery_control

from reliability import wording
from reliability.analysis.equipment_log import EquipmentLog
from reliability.stats.influence import Association, associations
from reliability.stats.shared_cause import may_share_a_cause
from reliability.studies.influence.findings import Influence, Pair
from reliability.studies.influence.timeline import WINDOW_DAYS, lay_out

_FALSE_DISCOVERY_RATE = 0.05
# In a very long log, what the strata leave of a shared season is significant but smaller than this.
_LEAST_RATIO = 1.25
_MATRIX_SIZE = 20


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
    line = lay_out(logs)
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
