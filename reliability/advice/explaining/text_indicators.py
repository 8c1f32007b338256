"""The monthly indicators as plain text, for a terminal."""

from django.utils.translation import gettext as _

from reliability import wording
from reliability.advice.indicators.reading import Indicator, group_title, indicators_for
from reliability.advice.indicators.shapes import Group, IndicatorMonth, Series


def format_indicators(whole: Series, groups: list[Group], confidence: float) -> str:
    tables = [f"{group_title(group)}\n{_table(group)}" for group in groups] or [_table(whole)]
    note = _("In brackets are %s limits. A dash means that the records do not tell.")
    return "\n\n".join([*tables, note % wording.percent(confidence)])


def _table(series: Series) -> str:
    shown = indicators_for(series)
    titles = (", ".join(filter(None, [each.title, each.unit])) for each in shown)
    rows = [[_("Month"), _("Failures"), _("Faults"), *titles]]
    for month in series["months"]:
        name = _("%s (part)") % month["month"] if month["part_month"] else month["month"]
        counts = f"{month['failures']:,}", f"{month['faults']:,}"
        rows.append([name, *counts, *(_cell(each, month) for each in shown)])
    rows.append([_("Target"), "", "", *(each.target_words for each in shown)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _cell(indicator: Indicator, month: IndicatorMonth) -> str:
    if (found := indicator.read(month)) is None:
        return "-"
    parts = found.value, found.limits and f"({found.limits})", found.mark_words.lower()
    return " ".join(filter(None, parts))
