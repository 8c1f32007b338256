"""What the pages say of a promise."""

from collections import defaultdict
from typing import Any

from django import template

from reliability.results import IntervalMove
from reliability.scheduling.programmes import sentences

register = template.Library()
register.filter("unpriced_note", sentences.unpriced_note)


@register.filter
def alike(moves: list[IntervalMove]) -> list[tuple[IntervalMove, list[str]]]:
    """One move of each kind, with the names of the types that make it. Safety-critical first."""
    groups: dict[Any, list[IntervalMove]] = defaultdict(list)
    for move in moves:
        order = not move["needs_approver"], move["after"] or 0, move["before"] or 0
        groups[order, move["overridden"]].append(move)
    return [(own[0], sorted(move["name"] for move in own)) for _key, own in sorted(groups.items())]


@register.simple_tag
def effect_on_whole(equipment_id: int, days: int) -> str:
    # Here, so that a web process starts without SciPy.
    from reliability.scheduling.programmes.single import effect_of

    effect = effect_of(equipment_id, days)
    return sentences.effect_on_whole(effect.whole, effect.rounded) if effect else ""
