"""Why a file that can be read should still wait: it is cut short, or unlike the earlier ones."""

import re
from collections.abc import Iterator
from datetime import date
from math import sqrt
from typing import NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.importing.errors import MOST_SHOWN, listed, quoted
from fleet.importing.inbox import copies
from fleet.importing.inbox.traits import Traits
from fleet.models.imports import ImportState
from fleet.models.inbox import Cause, InboxFile, InboxState

OPEN_END = gettext_lazy(
    "Its last line has no line break, so the copy may have been cut short in the middle of a row."
)
_REMEMBERED, _COMPARED, _COMPARED_BY_BYTES = 400, 30, 3
# "Far fewer" is under this share of the smallest comparable file, and more than chance explains.
_FAR_FEWER, _FAR_FEWER_AT_A_FIRST_WEEKEND, _DEVIATIONS = 0.5, 0.04, 2.5
# An export of the whole log may lose this share of its rows to deleted orders.
_MAY_SHRINK_BY = 0.1
_MOST_DAYS_OF_A_DAILY_FILE = 4
_SATURDAY = 5
_DATE_IN_NAME = re.compile(r"\d[\d_. -]{2,}\d")
_ORDERS = {
    "dmy": gettext_lazy("day first"),
    "mdy": gettext_lazy("month first"),
    "ymd": gettext_lazy("year first"),
}


class Earlier(NamedTuple):
    name: str
    traits: Traits


def earlier_files(layout: str) -> list[Earlier]:
    """Those that were imported and not undone, the latest first."""
    files = InboxFile.objects.filter(layout=layout, state=InboxState.DONE)
    files = files.exclude(record__state=ImportState.UNDONE).order_by("-checked_at")
    rows = files.values_list("name", "traits")[:_REMEMBERED]
    return [Earlier(name, Traits(**traits)) for name, traits in rows]


def series_of(name: str) -> str:
    """The name without its date. Two depots may send files of one layout, and of any two sizes."""
    return _DATE_IN_NAME.sub("#", name.casefold())


def usual_date_order(earlier: list[Earlier]) -> str:
    return next((t.date_orders[0] for _name, t in earlier if len(t.date_orders) == 1), "")


def doubts_about(file: InboxFile, earlier: list[Earlier]) -> dict[Cause, list[str]]:
    own, series = Traits(**file.traits), series_of(file.name)
    peers = ([one for one in earlier if series_of(one.name) == series] or earlier)[:_COMPARED]
    doubts = {
        Cause.CUT: [*_cut_short(file, own, peers)],
        Cause.UNLIKE: [
            *([*_far_fewer_rows(own, peers)] or _shrunk(own, peers)),
            *_new_codes(own, earlier),
            *_other_date_order(own, earlier),
        ],
    }
    return {cause: reasons for cause, reasons in doubts.items() if reasons}


def _cut_short(file: InboxFile, own: Traits, earlier: list[Earlier]) -> Iterator[str]:
    # The header alone starts every file, and is all that a quiet day may bring.
    longer = copies.still_kept(file.layout).filter(size__gt=file.size)[:_COMPARED_BY_BYTES]
    if own.rows and (whole := next((w for w in longer if copies.is_start_of(file, w)), None)):
        yield _(
            "It is only the start of %s, which was imported before, so the copy was cut short."
        ) % quoted(whole.name)
    elif own.has_open_end and not (earlier and earlier[0].traits.has_open_end):
        advice = _("If its last row is whole, import it anyway, and later files may end so too.")
        yield f"{OPEN_END} {advice}"


def _shrunk(own: Traits, earlier: list[Earlier]) -> Iterator[str]:
    """An older export of the whole log would put back values that have changed since."""
    if not (earlier and own.first_day):
        return
    last = earlier[0].traits
    is_shorter = own.last_day < last.last_day or own.rows < (1 - _MAY_SHRINK_BY) * last.rows
    if is_shorter and last.repeats(own):
        yield _(
            "It has fewer rows or ends sooner than the file before it: %(rows)s rows until "
            "%(day)s, against %(before)s until %(last)s. It may be an older export, or cut short."
        ) % {
            "rows": f"{own.rows:,}",
            "day": date_format(date.fromisoformat(own.last_day), "j M Y"),
            "before": f"{last.rows:,}",
            "last": date_format(date.fromisoformat(last.last_day), "j M Y"),
        }


def _far_fewer_rows(own: Traits, earlier: list[Earlier]) -> Iterator[str]:
    """A weekend's few orders are held against other weekends."""
    others, share = [one.traits for one in earlier if one.traits.rows], _FAR_FEWER
    if daily := list(filter(_is_daily, others)):
        if not own.rows:
            return
        if _is_daily(own):
            alike = [one for one in daily if _ends_at_a_weekend(one) == _ends_at_a_weekend(own)]
            others = alike or daily
            if _ends_at_a_weekend(own) and not alike:
                share = _FAR_FEWER_AT_A_FIRST_WEEKEND
    fewest = min((one.rows for one in others), default=0)
    if own.rows < min(share * fewest, fewest - _DEVIATIONS * sqrt(fewest)):
        yield _(
            "It has far fewer rows than the earlier files like it: %(rows)s, against %(fewest)s "
            "or more."
        ) % {"rows": f"{own.rows:,}", "fewest": f"{fewest:,}"}


def _is_daily(traits: Traits) -> bool:
    return traits.days is not None and traits.days <= _MOST_DAYS_OF_A_DAILY_FILE


def _ends_at_a_weekend(traits: Traits) -> bool:
    return date.fromisoformat(traits.last_day).weekday() >= _SATURDAY


def _new_codes(own: Traits, earlier: list[Earlier]) -> Iterator[str]:
    for header, values in own.codes.items():
        known = [one.traits.codes[header] for one in earlier if header in one.traits.codes]
        if known and (new := sorted(set(values).difference(*known))):
            yield _(
                "It has new job codes under %(header)s: %(codes)s. Check that the profile's rules "
                "treat them as they should."
            ) % {
                "header": quoted(header),
                "codes": listed(new[:MOST_SHOWN]) + ", …" * (len(new) > MOST_SHOWN),
            }


def _other_date_order(own: Traits, earlier: list[Earlier]) -> Iterator[str]:
    usual = usual_date_order(earlier)
    if usual and own.date_orders and usual not in own.date_orders:
        yield _(
            "It has a different date order: %(now)s, where the earlier files had the %(usual)s."
        ) % {
            "now": _(" or ").join(str(_ORDERS[order]) for order in own.date_orders),
            "usual": _ORDERS[usual],
        }
