"""Dates and times as people write them. A `date` stands for a day whose time is not known."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _

from fleet.importing import stamps
from fleet.importing.cells import Array, Cell, CellError, as_typed, cell_text

# Not from `calendar`, which follows the machine's locale.
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber maerz",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_WEEKDAYS = """(mon|tue|wed|thu|fri|sat|sun)[a-z]* (diens|donners|frei|sams|sonn)tag mittwoch
    mo di mi do fr sa so (lun|mar|mercre|jeu|vendre|same)di dimanche lunes martes miercoles jueves
    viernes sabado domingo понедельник вторник среда четверг пятница суббота воскресенье
    пн вт ср чт пт сб вс lun mer mie jeu jue ven vie sam sab dim dom"""
_WEEKDAY = re.compile(r"^({0})[.,]* | \(?({0})\.?\)?$".format("|".join(_WEEKDAYS.split())))
# “31st”, “1er”, “31 de enero”, “2024 г.”
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er|o)\b|\b(del?|of|den|le)\b ?|(?<=\d) ?(года|г)\b\.?")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ACCENTS = re.compile("[\u0300-\u036f]")


def plain_words(text: str) -> str:
    """In lower case, without accents, and with single spaces."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return " ".join(text.lower().split())


MONTHS = {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(plain_words(names).split(), 1)
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"  # June or July
} | {"mrz": 3, "set": 9, "setiembre": 9}

LAST_CENTURY_FROM = 69  # as in POSIX: 69 is 1969, and 68 is 2068
# Outside these years, a change of zone could leave the calendar.
_YEARS = range(1000, 9000)
_ANY_ORDER = ""
# What databases write where they have no date.
_NO_DATE = re.compile(
    r"(0+[-./]0+[-./]0+|1899-12-3[01]|30.12.1899|(1900|1753|0001)-01-01|0?1.0?1.(1900|1753|0001)"
    r"|9999-12-31|(31.12|12.31).9999)([ T][0:.]+| 23:59:59[.\d]*)?"
)
# A year or a count in a workbook's cell for dates shows as a day before this year.
_FIRST_WORKBOOK_YEAR = 1906
# A number that would fall outside these years is something other than a serial date.
_SERIAL_YEARS = range(1950, 2060)
_BLOCK_CELLS = 1 << 14  # few enough to stay in the processor's cache
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
# A time that lost its format. With fewer digits it is as likely a number of hours.
_DAY_FRACTION = re.compile(r"0[.,]\d{5,}")
_EPOCHS = {False: datetime.fromisoformat("1899-12-30"), True: datetime.fromisoformat("1904-01-01")}

_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?|\d{8}(T\d{4}.*)?")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?=:| ?[ap])(:(?P<minute>\d\d)(?P<seconds>:\d\d([.,]\d+)?)?)?"
    r" ?((?P<half>[ap])\.? ?m\.?)? ?(?P<offset>z|utc|gmt|(utc|gmt)?[-+]\d\d(:?\d\d)?)?"
)
_DAY_AND_CLOCK = re.compile(
    rf"(?P<day>.+?)(,? (at|um|a|a las?|в|-) |,? |, ?|t)(?P<clock>{_CLOCK.pattern})"
)
_USUAL = re.compile(r"\d+[-./]\d+[-./]\d+( \d+:[\d:]+( [ap]m)?)?")
# Other ways to write a date or a time, each with the way that is read.
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"[–—‐−]", "-"),
        (r"[«»]", ""),
        (r"(?<=\d) ?(?:h|ч|uhr)\.? ?(\d\d)(?: ?(?:min|m|мин|м)\.?)?$", r":\1"),
        (r"(?<![\d:.,])(\d\d?) ?(h|uhr)$", r"\1:00"),
        (r"(?<=\d) ?(uhr|hr?s?|hours|ч)\.?$", ""),
        (r"(^|(?<=\d{4}) |(?<=\.\d\d) )(\d\d?)[-;](\d\d)$", r"\1\2:\3"),
        (r"\b(12 )?noon$", "12:00"),
        (r"^(\d\d?)([a-z]{3})(\d\d|\d{4})(:|\b)", r"\1 \2 \3 "),  # 31JAN2024:08:30
        (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d[-./ ].*\d)$", r"\2 \1"),
        (r"^(.* \d\d?) (\d\d:\d\d:\d\d) (\d{4})$", r"\1 \3 \2"),  # Jan 31 08:30:00 2024
        (r"[ -](\d\d)\.(\d\d)\.(\d\d\.\d{3,6})\d*", r" \1:\2:\3"),
        (r"(?<=\d) (cest|mesz)$", "+02:00"),
        (r"(?<=\d) (msk|мск)$", "+03:00"),
    )
]
_SPAN = re.compile(r"(?P<day>.*) (?P<start>\d\d?:\d\d)-(?P<end>\d\d(:\d\d)?)")
# 8.30, 08.30.15 and 0830, alone or after a whole date.
_LOOSE = r"(\d\d?)(?:[.,](\d\d)(?:\.(\d\d))?|(\d\d))(?= ?[ap]\.?m\.?$|z?$)"
_LOOSE_CLOCK = re.compile(_LOOSE)
_LOOSE_AFTER_DAY = re.compile(rf"(\d{{8}}|\S+[-./]\S+[-./]\d+,?) {_LOOSE}")
_DIGITS_ONLY = re.compile(r"((?:19|20)\d{6})(\d\d)(\d\d)(\d\d)?")
_DOTTED = re.compile(r"\d\d?[.,](\d+)")
_DAY_PARTS = re.compile(r"[-/\\., ]+")
_LONGEST = 80
_ORDER_IN_LABEL = re.compile(r"(dd|tt|jj|дд)\W?(mm|мм)|(mm|мм)\W?(dd|tt|jj|дд)(?!j)")
_OFFSET_IN_LABEL = re.compile(
    r"(?:(?<![a-z])(?:utc|gmt|zulu)(?![a-z])|\(z\)) ?(?:([-+−–]) ?(\d\d?):?(\d\d)?)?"
)
# People write CET all year. Letters that several zones share, such as CST, are left out.
ZONES = {
    letters: zone
    for zone, names in {
        "Europe/Berlin": "cet cest mez mesz",
        "Europe/Athens": "eet eest",
        "Europe/London": "bst",
        "Europe/Moscow": "msk мск",
        "America/New_York": "est edt",
        "America/Chicago": "cdt",
        "America/Denver": "mdt",
        "America/Los_Angeles": "pst pdt",
        "Australia/Sydney": "aedt",
        "Pacific/Auckland": "nzst nzdt",
    }.items()
    for letters in names.split()
}


class Clock(NamedTuple):
    since_midnight: timedelta  # a whole day for 24:00
    zone: tzinfo | None = None

    def on(self, day: date) -> datetime:
        return datetime.combine(day, time.min, self.zone) + self.since_midnight


def read_moment(cell: Cell, counts_from_1904: bool = False) -> date | dict[str, date]:
    """The date or time, or what it would be under each date order that fits."""
    text = cell_text(cell)
    if is_no_date(cell) or (isinstance(cell, date) and cell.year < _FIRST_WORKBOOK_YEAR):
        raise CellError(_("%(cell)s is not a date of our time. Check the year."))
    if isinstance(cell, date):
        return _plausible(cell)
    if _is_span(text):
        raise CellError(_("%(cell)s may be a span of time. Write its start alone."))
    if iso := _ISO.fullmatch(text):
        with suppress(ValueError):
            return _plausible((datetime if iso[1] or iso[2] else date).fromisoformat(text))
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        moment = _EPOCHS[counts_from_1904] + timedelta(seconds=round(days * 86_400))
        if moment.year in _SERIAL_YEARS:
            return moment.date() if days.is_integer() else moment
    text, clock = _plain(text), None
    if digits := _DIGITS_ONLY.fullmatch(text):
        text = f"{digits[1]} {':'.join(filter(None, digits.groups()[1:]))}"
    elif loose := _LOOSE_AFTER_DAY.match(text):
        text = f"{loose[1]} {':'.join(filter(None, loose.groups()[1:]))}{text[loose.end() :]}"
    if timed := _DAY_AND_CLOCK.fullmatch(text):
        text, clock = timed["day"], _clock(timed)
    readings = {
        order: _plausible(day) if clock is None else clock.on(_plausible(day))
        for order, day in _days(text, datetime.now(UTC).year).items()
    }
    if readings:
        return readings.get(_ANY_ORDER, readings)
    if text.replace(".", "", 1).isdecimal():
        raise CellError(_("%(cell)s is a number, not a date. Format the column as dates."))
    raise CellError(_("%(cell)s is not a date. Write it as 2024-01-31 or 2024-01-31 08:30."))


def plain_moments(texts: Array) -> Array:
    """The stamps of those written as 2024-01-31, perhaps with a time. `NEVER` for the rest."""
    blocks = np.split(texts, range(_BLOCK_CELLS, len(texts), _BLOCK_CELLS))
    return np.concatenate([_plain_moments(block) for block in blocks])


def _plain_moments(texts: Array) -> Array:
    found = np.full(len(texts), stamps.NEVER)
    lengths = np.fromiter(map(len, texts.tolist()), np.intp, len(texts))
    for form in (b"0000-00-00", b"0000-00-00 00:00", b"0000-00-00 00:00:00"):
        if not len(chosen := np.flatnonzero(lengths == len(form))):
            continue
        letters = np.frombuffer(
            "".join(texts[chosen].tolist()).encode("ascii", "replace"), np.uint8
        )
        offsets = (letters.reshape(-1, len(form)) - np.frombuffer(form, np.uint8)).T.copy()
        offsets[10:11][offsets[10:11] == ord("T") - ord(" ")] = 0
        largest = np.array([[9 if letter == ord("0") else 0] for letter in form])
        century, year, month, day, hour, minute, second = (
            offsets[at].astype(np.int64) * 10 + offsets[at + 1] if at < len(form) else np.int64(0)
            for at in (0, 2, 5, 8, 11, 14, 17)
        )
        month_of, months = pd.factorize((century * 100 + year - 1970) * 12 + month - 1)
        firsts, ends = ((months + at).astype("M8[M]").astype("M8[D]").view(int) for at in (0, 1))
        days = firsts[month_of] + (day - 1)
        exists = (month >= 1) & (month <= 12) & (day >= 1) & (days < ends[month_of])
        exists &= (century >= 10) & (century < 90) & (hour < 24) & (minute < 60) & (second < 60)
        exists &= (offsets <= largest).all(axis=0)
        seconds = ((days * 24 + hour) * 60 + minute) * 60 + second
        exists &= (century * 100 + year > 1900) | (seconds % 86_400 > 0)  # see `_NO_DATE`
        found[chosen[exists]] = stamps.pack(seconds[exists] * stamps.SECOND, len(form) > 10)
    return found


def is_no_date(cell: Cell) -> bool:
    return bool(_NO_DATE.fullmatch(cell_text(cell)))


def orders_by_habit(cells: Iterable[Cell]) -> set[str]:
    """Nobody starts 13.04.24 with the year, and in 13/04/24 and 19/04/24 it is what stays."""
    days = {cell_text(cell).partition(" ")[0] for cell in cells}
    firsts, lasts = ({_DAY_PARTS.split(day)[at] for day in days} for at in (0, -1))
    is_year_last = len(firsts) > len(lasts) or all("." in day for day in days)
    return {"dmy", "mdy"} if is_year_last else set()


def is_serial(cell: Cell) -> bool:
    return bool(_SERIAL.fullmatch(cell_text(cell)))


def order_in(label: str) -> set[str]:
    """The date order that a header spells out, as in “Date (dd/mm/yyyy)”."""
    text = label.casefold()
    if re.search(r"(yy|aa|гг)\W?(mm|мм)\W?(dd|jj|дд)|jj\W?mm\W?tt", text):
        return {"ymd"}
    return {"dmy" if found[1] else "mdy"} if (found := _ORDER_IN_LABEL.search(text)) else set()


def zone_in(label: str) -> tzinfo | None:
    """The clock that a header names, as in “Date (UTC)”."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold()
    if found := _OFFSET_IN_LABEL.search(text):
        offset = timedelta(hours=min(int(found[2] or 0), 14), minutes=int(found[3] or 0))
        return timezone(offset if found[1] == "+" else -offset)
    # In small letters, “est” is an estimate.
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word != "est" or "EST" in label]
    for name in (
        *re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w-]+)+", label),
        *filter(None, map(ZONES.get, words)),
    ):
        with suppress(LookupError, ValueError, OSError):
            return ZoneInfo(name)
    return None


class ClockReader:
    """Reads a column of times of day. The column as a whole shows what 8.30 and 30 mean."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        texts = [cell_text(cell) for cell in cells]
        dotted = (_DOTTED.fullmatch(text) for text in texts if not _DAY_FRACTION.fullmatch(text))
        fractions = {found[1] for found in dotted if found}
        self._may_be_hours = any(len(part) > 2 or part >= "6" for part in fractions) or (
            "5" in fractions and fractions <= {"0", "25", "5"}
        )
        self._has_four_digits = any(text.isdecimal() and len(text) in (3, 4) for text in texts)
        self._has_points = bool(fractions)

    def __call__(self, cell: Cell) -> Clock:
        """The clock part of a cell. A workbook gives midnight as a date."""
        if isinstance(cell, time | date):
            return _clock_of(cell)
        if _DAY_FRACTION.fullmatch(text := cell_text(cell)):
            return Clock(
                timedelta(seconds=min(round(float(text.replace(",", ".")) * 86_400), 86_399))
            )
        # On its own, 08:00-09:00 is more likely a span than a time with an offset.
        if (clock := _CLOCK.fullmatch(self._with_colon(cell))) and "-" not in clock[0]:
            return _clock(clock)
        with suppress(CellError):
            moment = read_moment(cell)
            moment = next(iter(moment.values())) if isinstance(moment, dict) else moment
            if isinstance(moment, datetime):
                return _clock_of(moment)
        raise CellError(_("%(cell)s is not a time of day. Write it as 08:30."))

    def _with_colon(self, cell: Cell) -> str:
        text = _plain(cell_text(cell)).replace("1 day, 0:00:00", "24:00")
        if _DOTTED.fullmatch(text):
            if self._may_be_hours:
                raise CellError(_("%(cell)s may be a number of hours. Write a time as 08:30."))
            # As a number, 8.30 has lost its last zero, and 0030 its first two.
            text += "0" * (text[-2] in ".,")
        elif text.isdecimal() and len(text) == 6:
            text = f"{text[:2]}:{text[2:4]}:{text[4:]}"
        elif text.isdecimal() and len(text) < 3:
            if self._has_four_digits:
                text = text.zfill(4)
            elif self._has_points and not self._may_be_hours:
                text += ":00"
        if loose := _LOOSE_CLOCK.match(text):
            return ":".join(filter(None, loose.groups())) + text[loose.end() :]
        return text


def _clock_of(value: time | date) -> Clock:
    if not isinstance(value, time | datetime):
        return Clock(timedelta())
    seconds = (value.hour * 60 + value.minute) * 60 + value.second
    return Clock(timedelta(seconds=seconds, microseconds=value.microsecond), value.tzinfo)


def _plain(text: str) -> str:
    if len(text) > _LONGEST:
        return ""
    text = plain_words(as_typed(text))
    if not _USUAL.fullmatch(text):
        for pattern, replacement in _RESPELLINGS:
            text = pattern.sub(replacement, text)
    return text.strip()


def _is_span(text: str) -> bool:
    """In “08:30-09:30” the second time is no offset, unless all is as a program writes it."""
    if not (span := _SPAN.fullmatch(text)) or span["end"] <= span["start"].zfill(5):
        return False
    return not (_ISO.fullmatch(span["day"]) and re.fullmatch(r"0[1-8](:00)?|0[23]:30", span["end"]))


def _plausible(moment: date) -> date:
    if moment.year not in _YEARS:
        raise CellError(_("%(cell)s is not a date of our time. Check the year."))
    return moment


def _clock(match: re.Match[str]) -> Clock:
    hour, offset = int(match["hour"]), match["offset"] or ""
    rest = f"{match['minute'] or '00'}{match['seconds'] or ''}"
    zone = "Z" if offset.isalpha() else offset.lstrip("utcgm")
    with suppress(ValueError):
        if match["half"] and hour <= 12:
            hour = hour % 12 + (12 if match["half"] == "p" else 0)
        elif match["half"]:
            raise ValueError
        if hour == 24 and not rest.strip("0:.,"):
            return Clock(timedelta(days=1), time.fromisoformat(f"00:00{zone}").tzinfo)
        return _clock_of(time.fromisoformat(f"{hour:02}:{rest}{zone}"))
    raise CellError(_("%(cell)s has a time of day that does not exist."))


@lru_cache(maxsize=16_384)
def _days(text: str, this_year: int) -> dict[str, date]:
    parts = _DAY_PARTS.split(_FILLER.sub("", _WEEKDAY.sub("", text)).rstrip(".,"))
    days = {}
    for order, (year, month, day) in _arrangements(parts).items():
        with suppress(ValueError, OverflowError):
            days[order] = date(_year(year), MONTHS.get(month) or int(month), int(day))
    # 31/01/24 is not a day in 2031.
    if len(days) > 1 and "ymd" in days and days["ymd"].year > this_year:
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
        case [day, month, year] if month in _ROMAN:
            return {_ANY_ORDER: (year, str(_ROMAN.index(month) + 1), day)}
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
