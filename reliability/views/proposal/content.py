"""What the programme page says of a programme that is being tried."""

import json
from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext as _

from reliability.advice.programme import cautions
from reliability.advice.programme.describing import Proposal, service_name, services
from reliability.advice.programme.menu import MOST_SERVICES
from reliability.advice.programme.variants import choice_of
from reliability.charts.programme import Point, trade_off
from reliability.forms.proposal import PageAimForm, plan_text
from reliability.views.proposal.trying import Tried, boards

_LONGEST_DAYS = 3650
# What kind of thing settles a doubt. The rest are about the records, and a trial can settle them.
_SETTLED_BY = {
    "costs_not_set": "costs",
    "minutes_not_set": "costs",
    "visit_cost_not_set": "depot",
    "maximum_not_set": "depot",
    "no_fitted_types": "inspections",
    "hours_too_few": "aim",
}


def content_of(tried: Tried, scope: dict[str, str]) -> dict[str, Any]:
    proposal, menu = tried.proposal, tried.proposal.menu
    summary, found = proposal.whole(), cautions.cautions(proposal)
    has_unknown_risk = any(each.code == cautions.UNKNOWN_RISK for each in found)
    if has_unknown_risk:
        summary["headline"] = _("Your programme's line failures cannot be told from these records.")
    elif tried.is_edited:
        summary["headline"] = _("Your programme: %s.") % proposal.effect
    aim = {"aim": proposal.aim, "hours_per_week": f"{menu.hours_per_week or ''}".removesuffix(".0")}
    kept = scope if tried.is_stored_aim else scope | aim
    choice = choice_of(proposal)
    plan = {"plan": plan_text(choice)} if tried.is_edited else {}
    hours_limit = {"hours_per_week": proposal.hours_per_week or ""}
    shown = Point.of(proposal.after)
    hours = [point.hours for point in tried.curve]
    return {
        "tried": tried,
        "summary": summary,
        "is_today": bool((proposal.intervals == menu.today).all()),
        "has_unknown_risk": has_unknown_risk,
        "lacks_minutes": not all(each.minutes_entered for each in menu.offers),
        "cautions": found,
        "is_forbidden": any(each.forbids for each in found),
        "is_not_nested": any(each.code == cautions.NOT_NESTED for each in found),
        "boards": [_board(proposal, *each) for each in boards(proposal, tried.best).items()],
        "doubts": _doubts(tried),
        "unfitted": [each for each in menu.offers if each.alone is None],
        "is_fitted": any(each.alone for each in menu.offers),
        "chart": trade_off(
            tried.curve,
            Point.of(proposal.before),
            Point.of(tried.best.after),
            shown if tried.is_edited else None,
        ),
        "last_point": len(hours) - 1,
        "point": min(range(len(hours)), key=lambda at: abs(hours[at] - shown.hours), default=0),
        "aim_form": PageAimForm(initial=aim),
        "aim": aim,
        "scope": scope,
        "kept": kept,
        "state": kept | plan,
        "address": f"?{urlencode(kept | plan)}",
        "best_address": f"?{urlencode(kept)}",
        "sent": aim | hours_limit | {"choice": json.dumps(choice)},
    }


def _board(proposal: Proposal, key: int, own: list[int]) -> dict[str, Any]:
    menu, row = proposal.menu, proposal.intervals[own[0]]
    members = [each for at in own for each in menu.groups[at].members]
    found = services(menu, menu.groups[own[0]], row)
    minutes_entered = menu.column("minutes_entered")
    placed = sorted(cautions.placings(proposal, own[0]), key=lambda one: one.offer.name.casefold())
    places = [(each["name"], str(each["every_days"])) for each in found]
    days = 2 * found[-1]["every_days"]
    if len(found) < min(MOST_SERVICES, (row > 0).sum()) and days <= _LONGEST_DAYS:
        places.append((service_name(len(found)), str(days)))
    return {
        "key": str(key),  # A template would localise a number, which is slow
        "models": sorted({each.model or _("No model") for each in members}),
        "vehicles": sum(each.vehicles for each in members),
        "columns": [
            {
                "service": service,
                "before": places[at - 1] if at else None,
                "after": places[at + 1] if at + 1 < len(places) else None,
                "is_assumed": not minutes_entered[(row > 0) & (row <= service["every_days"])].all(),
                "cards": [
                    (str(each.offer.id), each)
                    for each in placed
                    if each.days == service["every_days"]
                ],
            }
            for at, service in enumerate(found)
        ],
        "spare": (places[-1][0], days) if len(places) > len(found) else None,
    }


def _doubts(tried: Tried) -> list[dict[str, Any]]:
    found = []
    for doubt in tried.proposal.doubts:
        code = doubt["code"]
        if code == "hours_too_few" and tried.is_edited:
            continue  # It speaks of the best programme. A caution speaks of this one.
        held = [
            (offer, own["message"])
            for offer in tried.proposal.menu.offers
            for own in offer.doubts
            if own["code"] == code
        ]
        # A message may quote one type's figures.
        is_shared = len({message for _offer, message in held}) < 2
        found.append(
            {
                "code": code,
                "message": doubt["message"] if is_shared else f"{held[0][0].name}: {held[0][1]}",
                "held": [offer for offer, _message in held],
                "settled_by": _SETTLED_BY.get(code, "records"),
            }
        )
    return found
