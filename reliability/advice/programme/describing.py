"""A programme as the API gives it: services, totals with limits, and how sure its gain is."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

import numpy as np
from django.utils.translation import gettext as _

from reliability import results, wording
from reliability.advice.intervals.verdict import COSTS_NOT_SET, maximum_not_set
from reliability.advice.programme.choosing import hours_budget, nested_today
from reliability.advice.programme.groups import Group
from reliability.advice.programme.menu import (
    WEEKS_PER_YEAR,
    Intervals,
    Menu,
    Totals,
    combined_error,
)
from reliability.stats.arrays import Floats, Ints
from reliability.stats.checks import normal_score

# A gain is clear only this far beyond its confidence limit, since the choice favours lucky fits.
_MARGIN = 1.25
# For the same failures, their upper limit may lie this share above today's.
_SAME_FAILURES = 0.05
# A service that is due by distance still comes within so many times its usual days.
_LONGEST_WAIT = 2
# A visit whose cost nobody has entered costs from nothing up to so many inspections.
_DEAREST_VISIT = 4


@dataclass(frozen=True)
class Proposal:
    """Any intervals, whether chosen for the aim or by a planner, beside today's."""

    menu: Menu
    intervals: Intervals
    aim: results.Aim
    hours_per_week: float | None = None

    @cached_property
    def before(self) -> Totals:
        return self.menu.totals_today

    @cached_property
    def after(self) -> Totals:
        return self.menu.totals(self.intervals)

    @cached_property
    def is_change(self) -> bool:
        """Bundling today's intervals into services is none."""
        menu = self.menu
        return self.is_forced or not np.array_equal(self.intervals, nested_today(menu))

    @property
    def is_forced(self) -> bool:
        """A limit that someone entered forbids one of today's intervals."""
        return any(offer.kept != offer.today for offer in self.menu.offers)

    def whole(self) -> results.ProgrammeSummary:
        """For all the analysed vehicles together."""
        return {
            "vehicles": sum(group.vehicles for group in self.menu.groups),
            "cost_unit": self.menu.cost_unit,
            "aim": self.aim,
            "is_change": self.is_change,
            "is_untimed": self.is_untimed,
            "is_forced": self.is_forced,
            "clear_change": self.is_clear,
            **self._totals(np.ones(len(self.menu.groups))),
            "doubts": self.doubts,
            "notices": self._notices(),
            "headline": self._headline(),
        }

    def by_depot(self) -> list[results.Programme]:
        """One for each depot, or for each of its models if their services differ."""
        groups, whole = self.menu.groups, self.whole()
        places: defaultdict[str, Counter[tuple[str | None, int]]] = defaultdict(Counter)
        for at, group in enumerate(groups):
            for each in group.members:
                places[each.depot][each.model, at] += each.vehicles
        levels = {each.depot: each.depot_level for group in groups for each in group.members}
        weights = [sum(one.vehicles * one.depot_level for one in g.members) for g in groups]
        found: list[results.Programme] = []
        for depot, counts in sorted(places.items()):
            forms = {(self.intervals[at].tobytes(), groups[at].by_distance) for _name, at in counts}
            parts: defaultdict[tuple[str | None, int], Floats]
            parts = defaultdict(lambda: np.zeros(len(groups)))
            largest = counts.most_common(1)[0][0][1]
            for (model, at), count in counts.items():
                parts[(model, at) if len(forms) > 1 else (None, largest)][at] += count
            for (model, at), vehicles in sorted(parts.items(), key=lambda part: part[0][0] or ""):
                found.append(
                    {
                        "depot": depot,
                        "model": model,
                        **whole,
                        "vehicles": int(vehicles.sum()),
                        "services": services(self.menu, groups[at], self.intervals[at]),
                        "services_today": services(
                            self.menu, groups[at], self.menu.today[at], False
                        ),
                        **self._totals(
                            vehicles / [group.vehicles for group in groups],
                            vehicles * levels[depot] / weights,
                        ),
                    }
                )
        return found

    @cached_property
    def is_clear(self) -> bool:
        if self.is_forced:
            return True
        return self.is_change and not self._own_doubts and self._gains(self.menu.visit_cost)

    @cached_property
    def doubts(self) -> list[results.Doubt]:
        """Its own, and each reason for which a type keeps today's interval."""
        held = {
            doubt["code"]: doubt
            for offer in self.menu.offers
            for doubt in offer.doubts
            if doubt["code"] != COSTS_NOT_SET or self.aim == "cheapest"
        }
        return [*({doubt["code"]: doubt for doubt in self._own_doubts} | held).values()]

    @cached_property
    def _own_doubts(self) -> list[results.Doubt]:
        menu, found = self.menu, []
        if not any(offer.alone for offer in menu.offers):
            found.append(_doubt("no_fitted_types"))
        budget = hours_budget(menu, self.aim, self.hours_per_week)
        is_given = self.hours_per_week or menu.hours_per_week
        if is_given and budget and self.after.hours.sum() > budget * (1 + 1e-6):
            weekly = wording.rounded(self.after.hours.sum() / WEEKS_PER_YEAR, 3)
            found.append(_doubt("hours_too_few", weekly))
        if not self.is_change:
            return found
        for offer, days in zip(menu.offers, self.intervals.max(axis=0).tolist(), strict=True):
            if offer.today < days == offer.default_maximum:
                found.append(maximum_not_set(days))
        if self.aim != "cheapest" and len({offer.minutes_entered for offer in menu.offers}) > 1:
            found.append(_doubt("minutes_not_set"))
        if self.aim == "cheapest" and not menu.visit_cost_entered and self._gains(menu.visit_cost):
            dearest = _DEAREST_VISIT * max(menu.visit_cost, menu.column("inspection_cost").mean())
            if not (self._gains(0) and self._gains(dearest)):
                found.append(_doubt("visit_cost_not_set"))
        return found

    def _gains(self, visit_cost: float) -> bool:
        """At the confidence limit, and on every reading of the paperwork."""
        before, after = self.before, self.after
        failures = (after.worst_failures - before.worst_failures).sum()
        failures += _MARGIN * self._score * combined_error(after.failure_errors)
        hours = (after.hours - before.hours).sum()
        if self.aim == "same-hours":
            return bool(failures < 0)
        if self.aim == "same-failures":
            return bool(hours < 0 and failures <= _SAME_FAILURES * before.failures.sum())
        cost = (after.worst_cost - before.worst_cost).sum()
        cost += (visit_cost - self.menu.visit_cost) * (after.visits - before.visits).sum()
        return bool(cost + _MARGIN * self._score * combined_error(after.cost_errors) < 0)

    @property
    def _score(self) -> float:
        return normal_score(self.menu.confidence)

    def _totals(
        self, parts: Floats, failure_parts: Floats | None = None
    ) -> results.ProgrammeComparison:
        """For these parts of the groups' vehicles, and of their line failures."""
        before, after = self.before, self.after
        failing = parts if failure_parts is None else failure_parts

        def change(parts: Floats, old: Floats, new: Floats, errors: Floats) -> results.Limits:
            value = float(parts @ (new - old))
            margin = self._score * combined_error(errors * parts[:, None])
            # No more can be saved than there is.
            lower = max(value - margin, -float(parts @ old))
            return {"value": value, "lower": lower, "upper": value + margin}

        def year(totals: Totals, margin: float) -> results.ProgrammeYear:
            return {
                "line_failures": self._count(float(failing @ totals.failures), margin),
                "hours": float(parts @ totals.hours),
                "visits": round(float(parts @ totals.visits)),
                "cost": float(parts @ totals.cost),
            }

        failures = change(failing, before.failures, after.failures, after.failure_errors)
        today, proposed = year(before, 0), year(after, failures["upper"] - failures["value"])
        return {
            "today": today,
            "proposed": proposed,
            "change": {
                "line_failures": failures,
                "hours": proposed["hours"] - today["hours"],
                "visits": proposed["visits"] - today["visits"],
                "cost": change(parts, before.cost, after.cost, after.cost_errors),
            },
        }

    def _count(self, mean: float, margin: float) -> results.Limits:
        """The range of the fleet's forecast, carried over to this mean and widened by `margin`."""
        fleet = self.menu.failures_next_year
        if not (fleet and fleet["value"] and mean):
            return {"value": mean, "lower": 0, "upper": max(mean, self._score**2)}
        share = mean / fleet["value"]
        # Chance shrinks only with the root of the count.
        chance = self._score**2 * mean * max(1 - share, 0)
        below, above = (
            math.sqrt((share * (fleet[end] - fleet["value"])) ** 2 + chance + margin**2)
            for end in ("lower", "upper")
        )
        return {"value": mean, "lower": max(mean - below, 0), "upper": mean + above}

    @property
    def is_untimed(self) -> bool:
        """The default minutes suit one part of a vehicle, and are no guess at a whole service."""
        offers = self.menu.offers
        return bool(offers) and all(o.is_whole_vehicle and not o.minutes_entered for o in offers)

    def _notices(self) -> list[str]:
        offers, found = self.menu.offers, []
        if self.is_untimed:
            found.append(_("The hours are not known: nobody has entered how long a service takes."))
        elif offers and not any(offer.minutes_entered for offer in offers):
            found.append(
                _("The hours assume %s minutes for each type, since nobody has entered the times.")
                % wording.amount(offers[0].minutes)
            )
        if not all(offer.has_failure_cost for offer in offers):
            found.append(_("The cost rests on default costs, in hours out of service."))
        if self.is_change and (self.intervals > self.menu.today).any():
            found.append(
                _(
                    "Longer intervals assume that every finding is logged, and that no line "
                    "failure is coded as a fault. If you doubt either, try them on a part of the "
                    "fleet first, in a trial."
                )
            )
        return found

    @property
    def effect(self) -> str:
        change = self._totals(np.ones(len(self.menu.groups)))["change"]
        text = _("%(failures)s a year, with %(hours)s and %(visits)s")
        if self.is_untimed:
            text = _("%(failures)s a year, with %(visits)s")
        return text % {
            "failures": wording.change_in_failures(change["line_failures"]),
            "hours": _moved(change["hours"], self.before.hours, _("inspection hours")),
            "visits": _moved(change["visits"], self.before.visits, _("visits")),
        }

    def _headline(self) -> str:
        if not self.menu.offers:
            return _("There is no programme to compare, since no type has an inspection interval.")
        if not self.is_change:
            if self.doubts:
                return _("Keep today's programme, until a doubt is settled.")
            return _("Keep today's programme: no other is better.")
        effect = self.effect
        budget = hours_budget(self.menu, self.aim, self.hours_per_week)
        if budget and self.before.hours.sum() > budget * (1 + 1e-6):
            return _("With fewer hours than today: %s.") % effect
        if self.is_clear:
            return _("Change the programme: %s.") % effect
        return _("Another programme may be better, but its gain is not clear: %s.") % effect


def services(
    menu: Menu, group: Group, days: Ints, may_use_distance: bool = True
) -> list[results.Service]:
    """Each lists what it adds to the one before, and its minutes are its whole length."""
    levels = np.unique(days[days > 0]).tolist()
    # A fleet that works by distance goes on doing so.
    is_used = any(service["due"] == "km" for service in group.services)
    by_km = (group.by_distance or (is_used and bool(group.km_per_day))) and may_use_distance
    # The base is rounded first, so that the distances nest as the days do.
    km = group.km_per_day and levels and float(f"{levels[0] * group.km_per_day:.3g}") / levels[0]
    found: list[results.Service] = [
        {
            "name": service_name(at),
            "every_days": every,
            "every_km": round(every * km, 3) if km else None,
            "due": "km" if by_km else "days",
            "at_most_days": _LONGEST_WAIT * every if by_km else None,
            "equipment": [o.code for o, own in zip(menu.offers, days, strict=True) if own == every],
            "equipment_ids": [menu.offers[k].id for k in np.flatnonzero(days == every)],
            "minutes": float(menu.column("minutes") @ ((days > 0) & (days <= every))),
        }
        for at, every in enumerate(levels)
    ]
    # At the same intervals, they are the services in force, as the depot names and writes them.
    if levels == [each["every_days"] for each in group.services] and (is_used or not by_km):
        for service, written in zip(found, group.services, strict=True):
            service["name"] = written["name"]
            if written["due"] == "km":
                service["due"], service["every_km"] = "km", written["every_km"]
                service["at_most_days"] = written["at_most_days"]
    if any(each.get("in_miles") for each in group.services):
        for service in found:
            service["in_miles"] = True
    return found


def service_name(at: int) -> str:
    return ascii_uppercase[at] if at < len(ascii_uppercase) else str(at + 1)


def _moved(change: float, before: Floats, things: str) -> str:
    if abs(change) < 0.01 * before.sum():
        return _("the same %s") % things
    text = _("%(count)s more %(things)s") if change > 0 else _("%(count)s fewer %(things)s")
    return text % {"count": wording.about(abs(change)), "things": things}


def _doubt(code: str, *values: str) -> results.Doubt:
    message = {
        "no_fitted_types": _(
            "These records cannot show what inspection prevents. To get a programme, record each "
            "inspection and the faults that it finds."
        ),
        "hours_too_few": _(
            "No programme that the limits and the records allow fits those hours. This one takes "
            "%s hours a week."
        ),
        "minutes_not_set": _(
            "Some types have their inspection time and others only the default, so the hours "
            "cannot be traded fairly. Enter the missing times."
        ),
        "visit_cost_not_set": _(
            "The gain depends on what it costs to bring a vehicle in, which nobody has entered. "
            "Enter the set-up cost of a visit for the depot."
        ),
    }[code]
    return {"code": code, "message": message % values}
