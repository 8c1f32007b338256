"""The findings in plain words."""

import math
from collections.abc import Iterator

from django.utils.translation import gettext as _

from reliability import wording
from reliability.results import Limits
from reliability.studies.readiness.downtime import FEWEST_TIMED, FEWEST_VEHICLES
from reliability.studies.readiness.findings import Downtime, System, Target

_MOST_NAMED = 3


def mission_length(target: Target) -> str:
    days = target["mission_days"]
    return wording.days(1) if days == 1 else _("%s days") % wording.amount(days)


def on_availability(found: Downtime) -> str:
    if share := found["operational_availability"]:
        return _("A vehicle is fit for service %s of the time.") % _with_limits(share)
    text = _("There is not enough data on downtime to give the operational availability.")
    if hours := found["unplanned"]["hours_per_vehicle_year"]:
        words = _("Failures alone keep a vehicle out for %(value)s hours a year (%(range)s).")
        text += " " + words % {"value": wording.value_of(hours), "range": wording.range_of(hours)}
    return text


def on_target(systems: list[System], target: Target) -> str:
    """About the worst of the systems: a clear miss first."""
    if not systems:
        return _("No vehicle has time in service yet. Log or import events to see this.")
    if not any(system["failures"] for system in systems):
        return _("No line failure is recorded. Log or import them to check the vehicle's target.")
    order = ["misses", "unclear", "meets"]
    worst = min(systems, key=lambda system: order.index(system["verdict"]))
    chance = worst["mission_chance"]
    words = {
        "length": mission_length(target),
        "chance": _with_limits(chance)
        if worst["failures"]
        else _("at least %s") % _rounded_down(chance["lower"]),
        "target": (_("the default target of %s") if target["defaults"] else _("the target of %s"))
        % wording.percent(target["reliability"]),
    }
    verdict = {
        "meets": _("That meets %(target)s."),
        "misses": _("That misses %(target)s."),
        "unclear": _("It is not clear whether that meets %(target)s."),
    }[worst["verdict"]]
    parts = [
        f"{worst['model']}:" if worst["model"] else "",
        _("The chance of %(length)s in service with no line failure is %(chance)s.") % words,
        verdict % words,
    ]
    if (with_handbook := worst["mission_chance_with_handbook"]) is not None:
        parts.append(_("With handbook figures it is %s.") % wording.chance(with_handbook))
    if over := [t["name"] for t in worst["types"] if t["exceeds_equal_share"] and t["clear"]]:
        names = ", ".join(over[:_MOST_NAMED])
        if len(over) > _MOST_NAMED:
            names += " " + _("and %d more") % (len(over) - _MOST_NAMED)
        parts.append(_("Clearly over an equal share of it: %s.") % names)
    return " ".join(filter(None, parts))


def notices(found: Downtime, vehicles: int, targets_differ: bool) -> Iterator[str]:
    if vehicles < FEWEST_VEHICLES:
        yield _("Availability needs the records of at least %d vehicles.") % FEWEST_VEHICLES
    for stops, kind in (
        (found["unplanned"], _("failures")),
        (found["planned"], _("faults and replacements")),
    ):
        words = {"timed": f"{stops['timed']:,}", "all": f"{stops['events']:,}", "kind": kind}
        if stops["timed"] == stops["events"]:
            continue
        counted = _("The time out of service is known for %(timed)s of %(all)s %(kind)s.") % words
        if stops["hours_per_vehicle_year"]:
            yield counted + " " + _("Those with no recorded return count as average ones.")
        else:
            yield counted + " " + _("Record when each vehicle is back in service, with the time.")
    if found["unplanned"]["timed"] < FEWEST_TIMED:
        yield _("Unplanned downtime needs at least %d failures with a return time.") % FEWEST_TIMED
    if not found["inspections"]:
        yield _("No inspections are logged, so the time that they take is missing.")
    if targets_differ:
        yield _("The depots have different targets for the vehicle. The strictest is used.")


def _with_limits(share: Limits) -> str:
    value, limits = wording.share_of(share), wording.share_range(share)
    return value if value == limits else f"{value} ({limits})"


def _rounded_down(share: float) -> str:
    return f"{math.floor(1000 * share) / 10:g}%"
