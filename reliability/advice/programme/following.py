"""Brings each type's recommendation into line with the programme."""

from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from reliability import results, wording
from reliability.advice.intervals import sentences
from reliability.advice.intervals.basis import action_for
from reliability.advice.intervals.case import Case
from reliability.advice.intervals.pricing import Prices
from reliability.advice.programme.choosing import is_nested, nested_today
from reliability.advice.programme.describing import Proposal, services
from reliability.advice.programme.offers import Offer


class Following:
    def __init__(self, proposal: Proposal) -> None:
        self.proposal, self.menu = proposal, proposal.menu
        self._kept = nested_today(self.menu)
        self._names = [
            {each["every_days"]: each["name"] for each in services(self.menu, group, days)}
            for group, days in zip(self.menu.groups, proposal.intervals, strict=True)
        ]
        self._columns = {offer.id: at for at, offer in enumerate(self.menu.offers)}

    def row(
        self, equipment_id: int, row: results.Recommendation, case: Case | None
    ) -> results.Recommendation:
        """Where models differ, it follows the group that has most of the type's vehicles."""
        at = self._columns.get(equipment_id)
        if at is None or not self.menu.carried[:, at].any():
            return row
        offer = self.menu.offers[at]
        group = int((self.menu.vehicle_days * self.menu.carried[:, at]).argmax())
        days = int(self.proposal.intervals[group, at])
        row = row.copy()
        row["service"] = self._names[group][days]
        is_waiting = offer.is_held or row["doubts"]
        if is_waiting and days == self._kept[group, at]:
            return row
        is_forced = offer.kept != offer.today
        fits = self._fits_today(group, at, days)
        pays = self._sure_saving(offer, days) > self._added_visits_cost(group, at, days)
        clear = is_forced or (fits and pays and not offer.is_held)
        is_own_advice = days == row["recommended_interval_days"]
        if is_own_advice and (clear or (fits and not row["clear_change"])):
            return row
        return self._moved(row, offer, case, days, clear)

    def _fits_today(self, group: int, at: int, days: int) -> bool:
        """Whether the type could move alone, with every other staying on its service."""
        today = self._kept[group]
        alone = np.where(np.arange(len(today)) == at, days, today)
        return not self.menu.visit_cost or is_nested(alone)

    def _added_visits_cost(self, group: int, at: int, days: int) -> float:
        today = self._kept[group]
        added = max(1 / days - 1 / today[today > 0].min(), 0)
        vehicle_days = self.menu.vehicle_days @ self.menu.carried[:, at]
        return float(self.menu.visit_cost * vehicle_days * added)

    @staticmethod
    def _sure_saving(offer: Offer, days: int) -> float:
        place = int(np.searchsorted(offer.days, days))
        return min(offer.sure_saving[place - (days not in offer.days) : place + 1], default=0)

    def _moved(
        self, row: results.Recommendation, offer: Offer, case: Case | None, days: int, clear: bool
    ) -> results.Recommendation:
        moved = row.copy()
        km_per_day = case.km_per_day if case else None
        moved["alone"] = {
            "interval_days": row["recommended_interval_days"],
            "clear_change": row["clear_change"],
            "doubts": [doubt["code"] for doubt in row["doubts"]],
        }
        moved["recommended_interval_days"] = days
        moved["recommended_interval_km"] = days * km_per_day if km_per_day else None
        moved["action"] = action_for(offer.today, days)
        moved["clear_change"] = clear
        moved["limited_by"] = None if clear else "programme"
        if offer.is_held or case is None:
            moved["expected_change_per_year"] = None
            moved["headline"] = sentences.in_programme(offer.name, offer.today, days)
            shared = _("It moves only to share a visit with other equipment.")
            moved["reason"] = f"{shared} {row['reason']}"
            return moved
        prices = Prices(replace(case, readings=[]), only=[days])
        change = prices.change(prices.year(case.current), prices.year(days))
        moved["expected_change_per_year"] = change
        if self.proposal.aim != "cheapest":
            moved["doubts"] = []  # Only that about unset costs is left, and this aim needs none.
        moved["headline"] = (
            sentences.clear_headline(offer.name, offer.today, days, change)
            if clear
            else sentences.in_programme(offer.name, offer.today, days)
        )
        moved["reason"] = self._reason(row, offer, days, clear)
        return moved

    def _reason(self, row: results.Recommendation, offer: Offer, days: int, clear: bool) -> str:
        best, aim = row["optimal_interval_days"], self.proposal.aim
        said = []
        if aim == "same-hours":
            said.append(_("The programme puts the hours where they prevent most line failures."))
        elif aim == "same-failures":
            said.append(_("The programme saves the hours that prevent fewest line failures."))
        elif best:
            said.append(
                _("With the cost of bringing vehicles in, and the other types, %s fits best.")
                % wording.days(days)
            )
            if not clear and days != offer.today and best["lower"] <= offer.today <= best["upper"]:
                said.append(_("For this type by itself, today's interval may be as good."))
        if days == 2 * offer.today:
            said.append(_("One step goes to at most twice the current interval."))
        if days != offer.today and not clear:
            said.append(_("Adopt it with the whole programme, and not alone."))
        return " ".join(said)
