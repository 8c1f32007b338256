"""What a cost is counted in. It shows as money only if every part was entered, in one currency.

A unit is a currency's code, such as EUR, or one of the four below.
"""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from reliability import wording
from reliability.results import CostName, Costs, Limits

HOURS = "hours"  # Every cost is a default
PART_DEFAULT = "part_default"
NO_CURRENCY = "no_currency"
MIXED_CURRENCIES = "mixed_currencies"

_SIGNS = {
    "EUR": "€",
    "GBP": "£",
    "USD": "$",
    "CAD": "CA$",
    "AUD": "A$",
    "NZD": "NZ$",
    "JPY": "¥",
    "INR": "₹",
    "RUB": "₽",
    "UAH": "₴",
}


def is_money(unit: str) -> bool:
    return unit.isupper()


def shared_unit(currencies: Iterable[str]) -> str:
    """Of the costs entered for depots with these currencies. A depot without one gives ""."""
    found = set(currencies)
    if len(found - {""}) > 1:
        return MIXED_CURRENCIES
    return found.pop() if found and "" not in found else NO_CURRENCY


def unit_of(costs: Costs | None, entered_unit: str) -> str:
    """Of one type's totals. `entered_unit` is the overview's `cost_unit`."""
    if costs is None or len(costs["defaults"]) == 3:
        return HOURS
    return PART_DEFAULT if costs["defaults"] else entered_unit


def money(cost: float, unit: str) -> str:
    """A total, to three digits: "€41,300", or "41,300" if it is not money."""
    digits = wording.rounded(cost, 3) if cost >= 100 else wording.about(cost)
    return _pattern(unit) % digits


def price(cost: float, unit: str) -> str:
    """A cost that someone entered, in full."""
    has_cents = is_money(unit) and cost >= 0.01 and round(cost, 2) % 1
    return _pattern(unit) % (f"{cost:,.2f}" if has_cents else wording.amount(cost))


def price_of(costs: Costs, name: CostName, entered_unit: str) -> str:
    return price(costs[name], HOURS if name in costs["defaults"] else entered_unit)


def money_change(change: Limits | float, unit: str) -> str:
    """Such as "€12,000 less"."""
    return wording.change_of(change, "amount", _pattern(unit))


def money_range(change: Limits, unit: str) -> str:
    return wording.change_range(change, "amount", _pattern(unit))


def unit_name(unit: str) -> str:
    """Such as "in EUR", to follow the word "cost"."""
    if is_money(unit):
        return _("in %s") % unit
    return {
        HOURS: _("in hours out of service"),
        PART_DEFAULT: _("partly from defaults"),
        MIXED_CURRENCIES: _("in mixed currencies"),
    }.get(unit, _("in your own unit"))


def why_not_money(unit: str) -> str:
    if is_money(unit):
        return ""
    return {
        HOURS: _("Nobody has entered costs, so these are defaults and not money."),
        PART_DEFAULT: _("Some costs are still defaults, so the total is not money."),
        MIXED_CURRENCIES: _(
            "These depots use different currencies, so the total is not money. Choose one depot."
        ),
    }.get(unit, _("No currency is set, so costs do not show as money."))


def _pattern(unit: str) -> str:
    return _SIGNS.get(unit, f"{unit}\N{NO-BREAK SPACE}") + "%s" if is_money(unit) else "%s"
