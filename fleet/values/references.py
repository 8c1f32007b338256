"""The reference under which a planned visit goes to another system as a work order."""

import re
from uuid import UUID

PREFIX = "DCV"
# Crockford's base 32, which has no I, L, O or U.
_LETTERS, _LENGTH, _BITS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ", 9, 5
_REFERENCE = re.compile(
    rf"(?<![A-Z0-9]){PREFIX}[{_LETTERS}]{{{_LENGTH}}}(?![A-Z0-9])", re.IGNORECASE | re.ASCII
)


def reference_of(uid: UUID) -> str:
    """From its first 45 bits, which are all random. Printed orders rely on this staying so."""
    shifts = (128 - _BITS * place for place in range(1, _LENGTH + 1))
    return PREFIX + "".join(_LETTERS[(uid.int >> shift) % len(_LETTERS)] for shift in shifts)


def reference_in(text: object) -> str:
    """The other system may put its own number beside it. Empty if there is none."""
    found = _REFERENCE.search(text) if isinstance(text, str) else None
    return found[0].upper() if found else ""
