"""A programme in the form that is approved and scheduled: services for some models and months."""

from typing import TypedDict

import numpy as np

from reliability import results
from reliability.advice.programme.describing import Proposal, services
from reliability.advice.programme.menu import Intervals, Menu

Variant = results.Variant


class Choice(TypedDict):
    """A variant as a page sends it: each type's days by its id, so that it outlasts a run."""

    model_ids: list[int | None] | None
    days: dict[str, int]


def variants_of(proposal: Proposal) -> list[Variant]:
    """The largest group's comes first and is for every model, so that a new model has one too."""
    menu = proposal.menu
    found: list[Variant] = []
    for at in np.argsort(-menu.vehicle_days, kind="stable").tolist():
        group = menu.groups[at]
        models = sorted(group.model_ids, key=lambda model: model or 0) if found else None
        own = services(menu, group, proposal.intervals[at])
        found.append({"model_ids": models, "months": None, "services": own})
    return found


def choice_of(proposal: Proposal) -> list[Choice]:
    return [
        {
            "model_ids": variant["model_ids"],
            "days": {
                str(pk): service["every_days"]
                for service in variant["services"]
                for pk in service["equipment_ids"]
            },
        }
        for variant in variants_of(proposal)
    ]


def intervals_of(menu: Menu, choices: list[Choice]) -> Intervals:
    """Later choices win. A type that none of them names stays at today's interval."""
    intervals = menu.today.copy()
    for choice in choices:
        models = choice["model_ids"]
        for row, group in zip(intervals, menu.groups, strict=True):
            if models is None or group.model_ids & set(models):
                for at, offer in enumerate(menu.offers):
                    row[at] = choice["days"].get(str(offer.id), row[at])
    return intervals * menu.carried
