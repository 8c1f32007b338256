"""The reliability of independent parts in series and in parallel."""

import math
from numbers import Real

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

_MOST_LEVELS = 20


def system_reliability(structure: object) -> float:
    """The reliability of a structure: a number, `{"series": [...]}` or `{"parallel": [...]}`.

    ∏P in series, and 1 − ∏(1 − P) in parallel.
    Source: Barlow and Proschan (1965), Mathematical Theory of Reliability.

    >>> round(system_reliability({"series": [0.99, {"parallel": [0.9, 0.8]}]}), 4)
    0.9702
    """
    return _reliability(structure, "structure", _MOST_LEVELS)


def _reliability(node: object, place: str, levels_left: int) -> float:
    if isinstance(node, Real) and not isinstance(node, bool):
        return checks.share(place, node)  # type: ignore[arg-type]
    if not isinstance(node, dict) or list(node) not in (["series"], ["parallel"]):
        raise InvalidInputError(
            f'{place} must be a reliability, {{"series": [...]}} or {{"parallel": [...]}}'
        )
    [(kind, parts)] = node.items()
    if not isinstance(parts, list | tuple) or not parts:
        raise InvalidInputError(f"{place}.{kind} must be a list of one or more parts")
    if not levels_left:
        raise InvalidInputError(f"structure must be at most {_MOST_LEVELS} levels deep")
    values = [
        _reliability(part, f"{place}.{kind}[{index}]", levels_left - 1)
        for index, part in enumerate(parts)
    ]
    return math.prod(values) if kind == "series" else 1 - math.prod(1 - each for each in values)
