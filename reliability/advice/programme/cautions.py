"""What a planner must know before adopting intervals: what is forbidden, and what is untried."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from reliability import wording
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.menu import MOST_SERVICES, WEEKS_PER_YEAR
from reliability.advice.programme.offers import Offer
from reliability.stats.arrays import Ints

NOT_NESTED, UNKNOWN_RISK = "not_nested", "unknown_risk"
_FORBIDDEN = {NOT_NESTED, "over_mandatory", "under_minimum"}
# A few words for the type's own card, and the sentence that follows the types' names.
_WORDS = {
    "over_mandatory": (
        gettext_lazy("over its maximum"),
        gettext_lazy("longer than the mandatory maximum."),
    ),
    "under_minimum": (
        gettext_lazy("under its minimum"),
        gettext_lazy("shorter than the minimum interval."),
    ),
    "safety_critical": (
        gettext_lazy("needs an approver"),
        gettext_lazy("safety-critical, so a longer interval needs a named approver and a reason."),
    ),
    UNKNOWN_RISK: (
        gettext_lazy("risk unknown"),
        gettext_lazy(
            "the records cannot show what a longer interval does. The risk is unknown, and the "
            "cost shown may be too low."
        ),
    ),
    "over_twice": (
        gettext_lazy("over twice today's"),
        gettext_lazy("over twice today's interval, which is further than the records can see."),
    ),
    "beyond_advice": (
        gettext_lazy("beyond the advice"),
        gettext_lazy("longer than a target, the depot's maximum or the evidence so far allows."),
    ),
    "no_saving": (
        gettext_lazy("no saving counted"),
        gettext_lazy("the records cannot show what more inspection gains: no saving is counted."),
    ),
}


@dataclass(frozen=True)
class Caution:
    code: str
    text: str

    @property
    def forbids(self) -> bool:
        return self.code in _FORBIDDEN


@dataclass(frozen=True)
class Placing:
    """One type in one group of models. `kept` is today's interval, or the nearest allowed."""

    offer: Offer
    days: int
    today: int
    kept: int

    @property
    def labels(self) -> list[str]:
        return [str(_WORDS[code][0]) for code in _codes(self)]


def placings(proposal: Proposal, group: int) -> list[Placing]:
    menu = proposal.menu
    rows = (each[group].tolist() for each in (proposal.intervals, menu.today, menu.kept))
    return [Placing(*each) for each in zip(menu.offers, *rows, strict=True) if each[1]]


def cautions(proposal: Proposal) -> list[Caution]:
    """Each kind once, those that forbid the programme first."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for group in range(len(proposal.intervals)):
        for placed in placings(proposal, group):
            for code in _codes(placed):
                names[code][_named(placed.offer, code)] = None
    nesting = dict.fromkeys(text for row in proposal.intervals for text in _nesting(row))
    return [
        *(Caution(NOT_NESTED, text) for text in nesting),
        *(
            Caution(code, f"{wording.some_types(list(names[code]))}: {sentence}")
            for code, (_label, sentence) in _WORDS.items()
            if code in names
        ),
        *_hours(proposal),
    ]


def _codes(placed: Placing) -> Iterator[str]:
    offer, days = placed.offer, placed.days
    if offer.safety_critical and days > placed.today:
        yield "safety_critical"
    if offer.mandatory and days > offer.mandatory:
        yield "over_mandatory"
    elif days < offer.minimum:
        yield "under_minimum"
    elif days > placed.kept:
        if offer.is_held:
            yield UNKNOWN_RISK
        elif days > 2 * placed.today:
            yield "over_twice"
        elif days > offer.range_by_failures[1] and not offer.safety_critical:
            yield "beyond_advice"
    elif days < placed.kept and offer.is_held:
        yield "no_saving"


def _named(offer: Offer, code: str) -> str:
    limit = {"over_mandatory": offer.mandatory, "under_minimum": offer.minimum}.get(code)
    return f"{offer.name} ({wording.days(limit)})" if limit else offer.name


def _nesting(row: Ints) -> Iterator[str]:
    levels = np.unique(row[row > 0]).tolist()
    if len(levels) > MOST_SERVICES:
        yield _("A programme has at most %d services.") % MOST_SERVICES
    for shorter, longer in pairwise(levels):
        if longer % shorter:
            yield _(
                "%(longer)s is not a multiple of %(shorter)s, so these services would not share "
                "visits, and there would be more visits than shown."
            ) % {"longer": wording.days(longer), "shorter": wording.days(shorter)}


def _hours(proposal: Proposal) -> Iterator[Caution]:
    limit = proposal.hours_per_week or proposal.menu.hours_per_week
    weekly = float(proposal.after.hours.sum()) / WEEKS_PER_YEAR
    if limit and proposal.aim != "same-failures" and weekly > limit * (1 + 1e-6):
        text = _("It takes %(weekly)s hours a week, which is over the limit of %(limit)s.")
        values = {"weekly": wording.rounded(weekly, 3), "limit": wording.amount(limit)}
        yield Caution("over_hours", text % values)
