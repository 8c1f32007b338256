"""Numbers as people write them."""

import re

from django.utils.translation import gettext as _

from fleet.importing.cells import Cell, CellError

# By decimal mark. Thousands are set off by the other mark, a space or an apostrophe.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}\s'’]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_GROUPING = {mark: re.compile(rf"[{other}\s'’]") for mark, other in (".,", ",.")}


def read_number(cell: Cell) -> float | dict[str, float]:
    """The number, or what it would be under each decimal mark that fits."""
    if isinstance(cell, float):
        return cell
    text = str(cell)
    if text.isdecimal():
        return float(text)
    readings = {
        mark: float(_GROUPING[mark].sub("", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
    if not readings:
        raise CellError(
            _("%(cell)s is not a number. Write the number alone, with no unit or remark.")
        )
    return readings
