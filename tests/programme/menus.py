"""Menus with curves that can be worked by hand."""

from dataclasses import replace

import numpy as np

from reliability.advice.programme.groups import Group, Members
from reliability.advice.programme.menu import Menu
from reliability.advice.programme.offers import Effect, Offer

DAYS = np.arange(1.0, 121)
VEHICLE_DAYS = 100 * 365.25


def offer(pk, slope, today=7, longest=28, noise=0.0, **facts):
    """Its failures a year are `slope` times its interval. Each costs 10, and an inspection 0.1."""
    change = slope * (DAYS - today)

    def effect(price):
        values = (price * change).tolist()
        return Effect(values, values, (noise * price * np.abs(change)).tolist())

    made = Offer(
        *(pk, f"E{pk}", f"E{pk}", 6, True, 0.1, True, False, today, today, 1, None),
        *((1, longest), (1, longest), slope * today, 10 * slope * today, False),
        alone=today,
        days=DAYS.tolist(),
        failures=effect(1),
        repairs=effect(10),
        sure_saving=[0.0] * len(DAYS),
    )
    return replace(made, **facts)


def held(pk, today):
    pinned = {"range_by_failures": (today, today), "range_by_cost": (today, today)}
    return offer(pk, 0, today, is_held=True, alone=None, **pinned)


def menu(offers, visit_cost=0.0, **settings):
    group = Group([Members("North", None, None, 100)], [1.0] * len(offers), 0, None, False)
    made = Menu(offers, [group], visit_cost, True, [*range(1, 8)], 0.9, None, None, None)
    return replace(made, **settings)
