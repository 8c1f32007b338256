"""Names that may not be what they seem: several in one cell, or another spelling of one."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from string import ascii_letters, digits

from django.utils.translation import gettext as _

from fleet.importing import synonyms
from fleet.importing.cells import CellError, as_typed, word_key
from fleet.importing.checking.words import means_many_vehicles, means_not_known
from fleet.values.names import name_key

# Shorter codes, such as EUDO and EUBO, differ by one letter on purpose.
SHORTEST_WITH_SLIP = 7
_TO_LATIN = str.maketrans("авекмнорстухіјѕαβεζηικμνορτυχ", "abekmhopctyxijsabezhikmnoptyx")
_TO_DIGIT = str.maketrans("oil", "011")
# A leading L or I is more likely a series than a digit.
_AMONG_DIGITS = re.compile(r"(?<=\d)[oil]+|(?<![^\W\d])o+(?=\d)")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")
_LONG_WORD = re.compile(r"[^\W\d_]{5,}")

_AND = r"\s(?:and|und|et|y|и|or|oder|ou|или)\s"
# The surest first, since a name may hold one of the others, as in “Doors & ramps; Brakes”.
_SEPARATORS = [
    re.compile(marks, re.IGNORECASE)
    for marks in (r"[;|]", r"[;|,]", r"[;|,+/]", rf"[;|,+/&\\]|{_AND}")
]
_LIST_MARK = re.compile(rf"[;|,&]|\s[+/]\s|{_AND}", re.IGNORECASE)
_GAP = re.compile(r"[\s–-]+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([ ,.'’])\d{3})+")
# A cell such as 3-12 that a spreadsheet has taken for a date.
_DATE = re.compile(r"(19|20)\d\d-[01]\d-[0-3]\d( [\d:]+)?")
_CONTINUED = re.compile(
    r" ?\((cont(inued|'d|\.)?|продолжение|Fortsetzung|suite|continuación)\)$", re.IGNORECASE
)
_SHAPE = str.maketrans(digits + ascii_letters, "9" * len(digits) + "A" * len(ascii_letters))


class Names:
    """Those of the stored records, and those that the files give."""

    def __init__(self, is_stored: Callable[[str], object], given: Iterable[str]) -> None:
        self.is_stored, self._given = is_stored, set(map(name_key, given))

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._given or bool(self.is_stored(name))

    def equipment_in(self, name: str) -> tuple[str, ...]:
        """Its parts, if each is a known name and the whole is not. 13.0 may be the code 13."""
        if name.endswith(".0") and name[:-2].isdecimal() and not self.is_stored(name):
            return (name[:-2] if name[:-2] in self else name,)
        for parts in () if self.is_stored(name) else _ways_to_split(name):
            if all(part in self for part in parts):
                return tuple({name_key(part): part for part in parts}.values())
        return (name,)

    def check_one_vehicle(self, name: str) -> None:
        """Raises `CellError`, since nothing says which of several vehicles the row is about."""
        if name.isdecimal() or self.is_stored(name) or self._joined(name) in self:
            return
        if means_many_vehicles(name):
            raise CellError(_("%(cell)s is not one vehicle. Give each vehicle a row of its own."))
        # Two capitals, such as NA, may be a real name.
        if means_not_known(name) and not (name.isalpha() and name.isupper() and len(name) < 3):
            raise CellError(_("%(cell)s stands for a missing value. Fill in the cell."))
        if _DATE.fullmatch(name):
            raise CellError(_("%(cell)s was formatted as a date. Format the column as text."))
        ways = [*_ways_to_split(name), _GAP.split(name)]
        for parts in (parts for parts in ways if len(parts) > 1):
            known = [part in self for part in parts]
            are_alike = len({part.translate(_SHAPE) for part in parts}) == 1
            is_list = parts is not ways[-1] and (any(known) or _LIST_MARK.search(name))
            if all(known) or (are_alike and is_list):
                cause = _("%(cell)s names several vehicles. Give each vehicle a row of its own.")
                raise CellError(cause)

    def undisguised(self, name: str) -> str:
        """Such as “Bus: 204”, or a number with a thousands mark. 423 001 may be a real name."""
        if (name.isascii() and name.isalnum()) or self.is_stored(name):
            return name
        label, _colon, number = name.rpartition(":")
        if word_key(label) not in ("vehicle", *synonyms.HEADERS["vehicle"]):
            number = name
        name = _CONTINUED.sub("", as_typed(number)).strip() or name
        name = re.sub(r"^=(?=\d+$)|(?<=,\d{3})\.00?$", "", name)
        if not (grouped := _THOUSANDS.fullmatch(name)):
            return name
        is_quantity = grouped[1] in ",'’" or (grouped[1] == " " and len(name) < 7)
        return self._joined(name) if is_quantity or self._joined(name) in self else name

    @staticmethod
    def _joined(name: str) -> str:
        return "".join(filter(str.isdecimal, name)) if _THOUSANDS.fullmatch(name) else ""


def _ways_to_split(name: str) -> Iterator[list[str]]:
    for separator in _SEPARATORS:
        if len(parts := [part.strip() for part in separator.split(name) if part.strip()]) > 1:
            yield parts


def lookalikes(new: Iterable[str], known: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each new name that resembles a known or an earlier new one, with that name."""
    names = {form: name for name in known for form in _forms(name)}
    for name in new:
        forms = list(_forms(name))
        if twin := next((names[form] for form in forms if form in names), None):
            yield name, twin
        for form in forms:
            names.setdefault(form, name)


def _forms(name: str) -> Iterator[str]:
    """Names that look alike share a form, so no pairs need comparing."""
    letters = unicodedata.normalize("NFKD", name).casefold().translate(_TO_LATIN)
    text = "".join(char for char in letters if not unicodedata.combining(char))
    yield word_key(text)
    text = _AMONG_DIGITS.sub(lambda run: run[0].translate(_TO_DIGIT), text)
    yield _LEADING_ZEROS.sub("", word_key(text))
    if sum(map(str.isalpha, text)) < SHORTEST_WITH_SLIP:
        return
    # Only inside long words: “Cabin door A” and “Cabin door B” are two doors.
    for word in _LONG_WORD.finditer(text):
        for at in range(word.start() + 1, word.end()):
            head = text[:at]
            yield f"{head}\0{text[at + 1 :]}"  # another letter here, or one too many
            yield f"{head}\0{text[at:]}"  # one left out
            pair = "".join(sorted(text[at - 1 : at + 1]))
            yield f"{head[:-1]}\1{pair}{text[at + 1 :]}"  # two swapped
        yield f"{text[: word.end()]}\0{text[word.end() :]}"
