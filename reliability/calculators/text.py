"""Numbers, flags and lists as people type them. Each function raises ValueError with the cause."""

import json
import re
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+({re.escape(other)}\d+)?")
    for mark, other in (",.", ".,")
}
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")
_YES = {"1", "1.0", "1,0", "true", "yes", "y", "f", "failed", "failure"}
_NO = {"0", "0.0", "0,0", "false", "no", "n", "s", "c", "suspended", "censored", "running"}


def quoted(value: object) -> str:
    shown = value if isinstance(value, str) else json.dumps(value)
    return f"“{shown[:30]}…”" if len(shown) > 30 else f"“{shown}”"


def decimal_mark(cells: Sequence[str]) -> str:
    """The one that these numbers share. 1,500 alone could mean either, so it is refused."""
    with_comma = [cell for cell in map(_unspaced, cells) if "," in cell]
    if any(cell.count(",") > 1 or "." in cell.partition(",")[2] for cell in with_comma):
        return "."
    if any(not _GROUPED[","].fullmatch(cell) for cell in with_comma):
        return ","
    if with_comma:
        raise ValueError(
            _("The comma in %s could mark decimals or thousands. Use a point, or leave it out.")
            % quoted(with_comma[0])
        )
    with_point = [cell for cell in cells if "." in cell]
    if any(cell.count(".") > 1 for cell in with_point):
        return ","
    # As in 950 beside 1.200, which is how many spreadsheets write twelve hundred.
    if 0 < len(with_point) < len(cells) and all(map(_GROUPED["."].fullmatch, with_point)):
        raise ValueError(
            _(
                "The point in %s could mark thousands. Leave it out, or add a "
                "0 if it marks decimals."
            )
            % quoted(with_point[0])
        )
    return "."


def number(text: str, mark: str | None = None) -> float:
    plain = _unspaced(text.strip()).replace("−", "-")
    mark = mark or decimal_mark([plain])
    group = "," if mark == "." else "."
    if _GROUPED[group].fullmatch(plain):
        plain = plain.replace(group, "")
    if group in plain or not _PLAIN.fullmatch(plain := plain.replace(mark, ".")):
        raise ValueError(_("%s is not a number.") % quoted(text))
    return float(plain)


def share(text: str) -> float:
    digits = text.strip()
    # Rounded, because 99.99 / 100 falls a hair short of 0.9999.
    return float(f"{number(digits[:-1]) / 100:.15g}") if digits.endswith("%") else number(text)


def flag(text: str) -> bool:
    word = text.strip().lower()
    if word not in _YES | _NO:
        raise ValueError(_("%s is not 1 or 0, yes or no.") % quoted(text))
    return word in _YES


def from_json(text: str | bytes) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_each_name_once)
    except RecursionError:
        raise ValueError(_("The JSON is nested too deeply.")) from None
    except ValueError as error:
        raise ValueError(_("This is not valid JSON: %s.") % error) from None


def items(text: str) -> Any:
    """A JSON list, or values apart by semicolons, tabs or lines, or failing those by commas."""
    text = text.strip()
    if text.startswith("["):
        return from_json(text)
    # In "0,5, 1,25" only the commas before a space part the values.
    apart = next((each for each in (r"[;\t\n]", r",\s") if re.search(each, text)), ",")
    if apart == "," and re.search(r"(^|,)0,0\d", text):
        raise ValueError(_("Write decimals with a point, or put semicolons between the values."))
    return [part.strip() for part in re.split(apart, text)]


def _each_name_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Python would keep the last, and so drop a whole group of parts."""
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise ValueError(_("%s stands twice in one object") % quoted(name))
        members[name] = value
    return members


def _unspaced(text: str) -> str:
    return re.sub(r"[\s'’]", "", text) if _SPACED.fullmatch(text) else text
