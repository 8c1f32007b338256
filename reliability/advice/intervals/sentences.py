"""The advice in a planner's words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from reliability import results, wording
from reliability.advice.exposure.equipment_log import EquipmentLog
from reliability.advice.failures.falls import doubted_falls
from reliability.advice.failures.forecast import line_failures_next_year
from reliability.advice.inspections.evidence import FEWEST_EVENTS
from reliability.advice.intervals import limits
from reliability.advice.intervals.case import Case
from reliability.advice.intervals.decision import Decision
from reliability.advice.intervals.pricing import Prices
from reliability.advice.intervals.verdict import MAXIMUM_NOT_SET

# The paper keeps adjustments about this many running-in times apart.
_RUNNING_INS_APART = 4


def plain_headline(log: EquipmentLog, days: int | None) -> str:
    """For advice that no cost stands behind."""
    name, current = log.equipment.title, log.equipment.interval_days
    if days is None:
        return _("%s: not enough data for an interval.") % name
    if current:
        return _instruction(name, days, current) + "."
    return _("%(name)s: go no longer than %(days)s between inspections.") % {
        "name": name,
        "days": wording.days(days),
    }


def failures_headline(log: EquipmentLog) -> str:
    """For a type with only a horizon, which is no interval to adopt."""
    count, year = len(log.failures), line_failures_next_year(log)
    since, until = log.fleet.dates
    time = wording.period(since, until) if since and until else wording.days(0)
    values = {"name": log.equipment.title, "count": f"{count:,}", "time": time}
    said = ngettext(
        "%(name)s: %(count)s line failure in %(time)s.",
        "%(name)s: %(count)s line failures in %(time)s.",
        count,
    )
    if not (year and count):
        return said % values
    ahead = _("In the next year, expect about %(count)s (%(range)s).") % {
        "count": f"{year['value']:,.0f}",
        "range": wording.whole_range(year),
    }
    return f"{said % values} {ahead} {wording.forecast_doubt(doubted_falls(log.fleet))}".strip()


def priced_headline(name: str, current: int, decision: Decision) -> str:
    days = decision.interval.days
    if days == current and decision.verdict.doubts:
        return _("%s, until a doubt is settled.") % _instruction(name, days, current)
    if days == current:
        return _instruction(name, days, current) + "."
    if not decision.verdict.clear:
        return _("%(name)s: %(new)s may be best, but the gain over %(current)s is not clear.") % {
            "name": name,
            "new": wording.every(days),
            "current": wording.every(current),
        }
    return clear_headline(name, current, days, decision.change)


def in_programme(name: str, current: int, days: int) -> str:
    if days == current:
        return _instruction(name, days, current) + "."
    return _("%s, as part of the programme.") % _instruction(name, days, current)


def clear_headline(name: str, current: int, days: int, change: results.Year) -> str:
    # A limit may force a longer interval that costs more, and saved hours would hide that.
    if days < current or change["cost"]["value"] > 0:
        gain = wording.change_in_failures(change["line_failures"])
    else:
        gain = _("this saves about %(hours)s inspection hours, with %(failures)s") % {
            "hours": wording.rounded(-change["inspection_hours"]),
            "failures": wording.change_in_failures(change["line_failures"]),
        }
    return _("%(do)s: %(gain)s a year.") % {"do": _instruction(name, days, current), "gain": gain}


def priced_finding(prices: Prices, decision: Decision) -> list[str]:
    doubts = decision.verdict.doubts
    said = [one["message"] for one in doubts if one["code"] not in prices.case.noted]
    if len(said) < len(doubts):
        # A habit has a note of its own, for the whole depot.
        said.insert(0, _("The way that the records are kept leaves the best interval in doubt."))
    if any(one["code"] != MAXIMUM_NOT_SET for one in doubts):
        return [*said, decision.interval.why]
    return [*said, _optimum(prices, decision), _hesitation(prices, decision), decision.interval.why]


def _optimum(prices: Prices, decision: Decision) -> str:
    case, optimum = prices.case, decision.cheapest
    if not decision.pays:
        sure = prices.chance_that_inspection_pays() <= 1 - case.confidence
        if sure and not decision.verdict.doubts:
            return _("Inspecting does not pay: it costs more than the failures that it prevents.")
        return _("Inspecting probably does not pay, but the data leave room for doubt.")
    if optimum.value != case.bounds.longest:
        best = _("Inspecting %s costs least")
    elif case.bounds.maximum.is_default:
        best = _("Inspecting %s, the longest tried, costs least")
    else:
        best = _("Inspecting %s, the longest allowed, costs least")
    if optimum.lower != optimum.upper:
        said = _("%(best)s (%(level)s limits: %(lower)s to %(upper)s days).")
    elif optimum.value == case.bounds.longest:
        said = _("%(best)s, and no shorter interval is within the %(level)s limits.")
    else:
        said = _("%(best)s, and the %(level)s limits are within a day.")
    return said % {
        "best": best % wording.every(optimum.value),
        "lower": f"{optimum.lower:.0f}",
        "upper": f"{optimum.upper:.0f}",
        "level": wording.percent(case.confidence),
    }


def _hesitation(prices: Prices, decision: Decision) -> str:
    """Why the advice is unsure, or is not the cheapest that the limits allow."""
    case, verdict, days = prices.case, decision.verdict, decision.interval.days
    values = {"today": wording.days(case.current), "days": wording.days(days)}
    if verdict.doubts:
        return ""
    if days != case.current and not verdict.clear:
        return _unclear(prices, decision) % values
    if days == decision.wanted.days:
        return ""
    if days == case.current:
        kept = _("No change is clearly better than today's %(today)s.") % values
        return (
            f"{kept} {_unclear(prices, decision) % values}"
            if _excludes_today(case, decision)
            else kept
        )
    if (days - case.current) * (decision.wanted.days - days) < 0:
        return _("The advice stays at %(days)s, which costs about the same.") % values
    return _("Going further than %(days)s is not clearly better.") % values


def _excludes_today(case: Case, decision: Decision) -> bool:
    return not decision.optimum.lower <= case.current <= decision.optimum.upper


def _unclear(prices: Prices, decision: Decision) -> str:
    """Limits that leave out today's interval, or a saving of nothing, look like a clear change."""
    case = prices.case
    days = (
        decision.wanted.days if decision.interval.days == case.current else decision.interval.days
    )
    saves = prices.change(prices.year(case.current), prices.year(days))["cost"]["upper"] < 0
    if saves and case.cost_ranges:
        return _("A change saves with these costs, but not with all that are plausible.")
    if saves and case.readings:
        return _(
            "A change saves if the records are right as they stand, but may not if they hold the "
            "slips that they seem to."
        )
    if saves:
        return _(
            "The saving is so slim that a few more records, or a year with more or fewer "
            "failures, could undo it. So it does not count as clear yet."
        )
    if _excludes_today(case, decision):
        return _(
            "The limits leave out today's %(today)s, so the direction is known. The size of the "
            "step is not: this one may go past the best, and save nothing."
        )
    return _("The data cannot tell today's %(today)s from the best.")


def default_target(log: EquipmentLog) -> str:
    if log.equipment.reliability_target or log.fleet.settings.target_entered:
        return ""
    return _("Nobody has entered that target, so this is no call for a change.")


def assumption() -> str:
    return _(
        "This rests on the share of faults alone, taking them as found at inspections. Record "
        "each inspection to get a firmer answer."
    )


def default_costs(costs: results.Costs) -> str:
    if not costs["defaults"]:
        return ""
    return _(
        "It uses default costs: if a failure costs twice as much the best interval is %(double)s, "
        "and if half as much, %(half)s."
    ) % {
        "double": wording.best_days(costs["optimal_days_if_failures_cost_double"], costs),
        "half": wording.best_days(costs["optimal_days_if_failures_cost_half"], costs),
    }


def look_without_adjusting(days: int | None, running_in: float | None) -> str:
    if not (days and running_in and days < _RUNNING_INS_APART * running_in):
        return ""
    return _(
        "Look without adjusting: after work on it, this equipment takes %s to run in."
    ) % wording.days(running_in)


def horizon(log: EquipmentLog) -> str:
    days = limits.target_interval(log)
    return _(
        "If failures came at random, on an average day %(target)s of the vehicles would have had "
        "none since an inspection held %(every)s. That only meets a target: "
        "this log cannot show what inspection prevents, so it is no reason to inspect less often "
        "than now."
    ) % {
        "target": wording.percent(limits.reliability_target(log)),
        "every": wording.every(limits.whole_days(days) if days >= 1 else days),
    }


def what_to_record(log: EquipmentLog) -> str:
    if log.records_faults and not (log.equipment.interval_days or len(log.inspections)):
        return _(
            "To find the best interval, enter the current interval, or record each inspection."
        )
    if not len(log.inspections):
        return _("To find the best interval, record each inspection and the faults that it finds.")
    if not log.records_faults:
        return _("To find the best interval, record the faults that your inspections find.")
    return (
        _(
            "To find the best interval, keep recording inspections until %d events fall between "
            "them."
        )
        % FEWEST_EVENTS
    )


def too_few(log: EquipmentLog) -> str:
    count = len(log.events)
    if not log.exposure:
        return _("No vehicle that carries it was in service in this period.")
    if not count:
        return _("No failure or fault is recorded, and advice needs %d.") % FEWEST_EVENTS
    more = FEWEST_EVENTS - count
    return ngettext(
        "Only %(count)d event is recorded, and advice needs %(more)d more: about %(wait)s.",
        "Only %(count)d events are recorded, and advice needs %(more)d more: about %(wait)s.",
        count,
    ) % {"count": count, "more": more, "wait": _wait(more / count * log.years * 12)}


def _wait(months: float) -> str:
    if months >= 24:
        return _("%d years at this pace") % round(months / 12)
    whole = max(1, round(months))
    return ngettext("%d month at this pace", "%d months at this pace", whole) % whole


def _instruction(name: str, days: int, current: int) -> str:
    values = {"name": name, "every": wording.every(days), "current": current}
    if days == current:
        return _("%(name)s: keep inspecting %(every)s") % values
    if current == 1:
        return _("%(name)s: inspect %(every)s instead of every day") % values
    return _("%(name)s: inspect %(every)s instead of every %(current)d") % values
