"""Codes that start alike, such as EL01 and EL02, usually belong to one trade or department."""

from collections import defaultdict
from collections.abc import Collection

from fleet.names import name_key

FEWEST_CODES = 15  # fewer are quicker to tick one by one
MOST_FAMILIES = 20
SMALLEST_MEAN_SIZE = 4


def code_families(values: Collection[str]) -> dict[str, list[str]]:
    """The codes under each start, for the longest start that leaves few families.

    Empty if the values are words rather than codes, or fall into no families.
    """
    codes = [value for value in values if _is_code(value)]
    if len(codes) < max(FEWEST_CODES, len(values) / 2):
        return {}
    most = min(MOST_FAMILIES, len(codes) / SMALLEST_MEAN_SIZE)
    best: dict[str, list[str]] = {}
    for length in range(1, max(map(len, codes))):
        members = defaultdict(list)
        for code in codes:
            members[name_key(code[:length])].append(code)
        if len(members) > most:
            break
        families = {alike[0][:length]: alike for alike in members.values() if len(alike) > 1}
        if len(members) > 1 and len(families) >= len(best):
            best = families
    return best


def _is_code(value: str) -> bool:
    return len(value.split()) == 1 and (value.isupper() or any(map(str.isdigit, value)))
