"""Dates and times as people write them. A `date` stands for a day whose time is not known."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.importing.cells import Cell, CellError, cell_text
from fleet.importing.checking.date_words import FILLER, MONTHS, WEEKDAY, plain_words

LAST_CENTURY_FROM = 69  # as in POSIX: 69 is 1969, and 68 is 2068
# Outside these years, a change of zone could leave the calendar.
_YEARS = range(1000, 9000)
_ANY_ORDER = ""
# A number that would fall outside these years is something other than a serial date.
_SERIAL_YEARS = range(1950, 2060)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
# A time that lost its format. With fewer digits it is as likely a number of hours.
_DAY_FRACTION = re.compile(r"0[.,]\d{5,}")
_EPOCHS = {False: datetime.fromisoformat("1899-12-30"), True: datetime.fromisoformat("1904-01-01")}

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?|\d{8}(T\d{4}.*)?")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?=:| ?[ap])(:(?P<minute>\d\d)(?P<seconds>:\d\d([.,]\d+)?)?)?"
    r" ?((?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|[-+]\d\d(:?\d\d)?)?"
)
_DAY_AND_CLOCK = re.compile(
    rf"(?P<day>.+?)(,? (at|um|a|a las?|в) |,? |, ?|t)(?P<clock>{_CLOCK.pattern})"
)
_HOURS_SIGN = re.compile(r"(?<=\d) ?h ?(?=\d\d$)")
_DAY_PARTS = re.compile(r"[-/., ]+")
_LONGEST = 80


def read_moment(cell: Cell, counts_from_1904: bool = False) -> date | dict[str, date]:
    """The date or time, or what it would be under each date order that fits."""
    if isinstance(cell, date):
        return _plausible(cell)
    text = cell_text(cell)
    if iso := _ISO.fullmatch(text):
        with suppress(ValueError):
            return _plausible((datetime if iso[1] or iso[2] else date).fromisoformat(text))
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        moment = _EPOCHS[counts_from_1904] + timedelta(seconds=round(days * 86_400))
        if moment.year in _SERIAL_YEARS:
            return moment.date() if days.is_integer() else moment
    text, clock = _plain(text), None
    if timed := _DAY_AND_CLOCK.fullmatch(text):
        text, clock = timed["day"], _clock(timed)
    readings = {
        order: _plausible(day if clock is None else datetime.combine(day, clock))
        for order, day in _days(text).items()
    }
    if readings:
        return readings.get(_ANY_ORDER, readings)
    if text.replace(".", "", 1).isdecimal():
        raise CellError(_("%(cell)s is a number, not a date. Format the column as dates."))
    raise CellError(_("%(cell)s is not a date. Write it as 2024-01-31 or 2024-01-31 08:30."))


def is_serial(cell: Cell) -> bool:
    return bool(_SERIAL.fullmatch(cell_text(cell)))


def read_clock(cell: Cell) -> time:
    """The clock part of a cell. A workbook gives midnight as a date."""
    if isinstance(cell, time):
        return cell
    if isinstance(cell, date):
        return cell.timetz() if isinstance(cell, datetime) else time.min
    if _DAY_FRACTION.fullmatch(text := cell_text(cell)):
        seconds = min(round(float(text.replace(",", ".")) * 86_400), 86_399)
        return (_EPOCHS[False] + timedelta(seconds=seconds)).time()
    # On its own, 08:00-09:00 is more likely a span than a time with an offset.
    if (clock := _CLOCK.fullmatch(_plain(cell_text(cell)))) and "-" not in clock[0]:
        return _clock(clock)
    with suppress(CellError):
        moment = read_moment(cell)
        moment = next(iter(moment.values())) if isinstance(moment, dict) else moment
        if isinstance(moment, datetime):
            return moment.timetz()
    raise CellError(_("%(cell)s is not a time of day. Write it as 08:30."))


def _plain(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    return _HOURS_SIGN.sub(":", plain_words(text).removesuffix(" uhr"))


def _plausible(moment: date) -> date:
    if moment.year not in _YEARS:
        raise CellError(_("%(cell)s is not a date of our time. Check the year."))
    return moment


def _clock(match: re.Match[str]) -> time:
    hour, offset = int(match["hour"]), match["offset"] or ""
    with suppress(ValueError):
        if match["half"] and hour <= 12:
            hour = hour % 12 + (12 if match["half"] == "p" else 0)
        elif match["half"]:
            raise ValueError
        minutes = f"{match['minute'] or '00'}{match['seconds'] or ''}"
        return time.fromisoformat(f"{hour:02}:{minutes}{'Z' if offset.isalpha() else offset}")
    raise CellError(_("%(cell)s has a time of day that does not exist."))


def _days(text: str) -> dict[str, date]:
    parts = _DAY_PARTS.split(FILLER.sub("", WEEKDAY.sub("", text)).rstrip(".,"))
    days = {}
    for order, (year, month, day) in _arrangements(parts).items():
        with suppress(ValueError, OverflowError):
            days[order] = date(_year(year), MONTHS.get(month) or int(month), int(day))
    # 31/01/24 is not a day in 2031.
    if len(days) > 1 and "ymd" in days and days["ymd"].year > timezone.now().year:
        del days["ymd"]
    return days


def _arrangements(parts: list[str]) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order that the form allows."""
    match parts:
        case [digits] if len(digits) == 8:
            return {_ANY_ORDER: (digits[:4], digits[4:6], digits[6:])}
        case [year, month] if _is_full_year(year) and (len(month) == 2 or month in MONTHS):
            return {_ANY_ORDER: (year, month, "1")}
        case [month, year] if _is_full_year(year):
            return {_ANY_ORDER: (year, month, "1")}
        case [year, month, day] if _is_full_year(year):
            return {_ANY_ORDER: (year, month, day)}
        case [month, day, year] if month in MONTHS:
            return {_ANY_ORDER: (year, month, day)}
        case [day, month, year] if month in MONTHS:
            return {_ANY_ORDER: (year, month, day)}
        case [first, second, third]:
            return {
                "dmy": (third, second, first),
                "mdy": (third, first, second),
                "ymd": (first, second, third),
            }
    return {}


def _is_full_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal()


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (1900 if int(text) >= LAST_CENTURY_FROM else 2000)
    if len(text) != 4:
        raise ValueError(text)
    return int(text)
