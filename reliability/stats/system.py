"""The reliability of independent parts in series and in parallel."""

import math
from numbers import Real

from reliability.stats import checks
from reliability.stats.checks import InvalidInputError

DEEPEST = 20


def system_reliability(structure: object) -> float:
    """A structure is a part's reliability, `{"series": [...]}` or `{"parallel": [...]}`."""
    return _reliability(structure, "structure", DEEPEST)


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
        raise InvalidInputError(f"structure must be at most {DEEPEST} levels deep")
    values = [
        _reliability(part, f"{place}.{kind}[{index}]", levels_left - 1)
        for index, part in enumerate(parts)
    ]
    return math.prod(values) if kind == "series" else 1 - math.prod(1 - each for each in values)
