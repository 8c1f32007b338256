"""From bytes to text."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.importing.errors import Place
from fleet.importing.reading.code_pages import likeliest_code_page

# UTF-32's mark starts with UTF-16's, so it comes first.
MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
ENCODING_HINT = 'A profile file says encoding = "cp1252", for example.'
_SAMPLE_LENGTH = 4096

# What UTF-8's trailing bytes look like when taken for Latin-1 or Windows-1252.
_TRAILING = {
    char: byte
    for byte in range(0x80, 0xC0)
    for char in chr(byte) + bytes([byte]).decode("cp1252", "ignore")
}
_AS_BYTES = str.maketrans(_TRAILING)
# Latin and Cyrillic letters, and punctuation.
_GARBLED = re.compile("[Â-ÅÐÑ][{0}]|â[{0}]{{2}}".format("".join(_TRAILING)))
_LINE = re.compile(r"[^\r\n]+")


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool = False


def decode(place: Place, data: bytes, stated: str) -> Decoded:
    """By the byte-order mark, as UTF-8, as stated, or by a guess, in that order."""
    if marked := next((name for marks, name in MARKS.items() if data.startswith(marks)), ""):
        return Decoded(_strictly(place, data, marked), marked.removesuffix("-sig"))
    # UTF-16 without a mark would pass for UTF-8 with a NUL beside each letter.
    if wide := _unmarked_utf16(data):
        return Decoded(_strictly(place, data, stated or wide), stated or wide, not stated)
    with suppress(UnicodeError):
        return Decoded(data.decode(), "utf-8")
    if stated:
        return Decoded(_strictly(place, data, stated), stated)
    # With nothing to guess, the refusal names the first row that is not UTF-8.
    guess = (not _is_damaged_utf8(data) and likeliest_code_page(data)) or "utf-8"
    return Decoded(_strictly(place, data, guess), guess, guessed=True)


def repaired(text: str) -> str:
    """Undoes a second encoding as UTF-8, in each line where that explains every odd character."""
    if text.isascii() or not _GARBLED.search(text):
        return text
    return _LINE.sub(lambda line: _repaired_line(line[0]), text)


def _repaired_line(line: str) -> str:
    if not _GARBLED.sub("", line).isascii():
        return line
    try:
        return line.translate(_AS_BYTES).encode("latin-1").decode()
    except UnicodeError:
        return line


def _strictly(place: Place, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        row = 1 + max(before.count("\n"), before.count("\r"))
    cause = _("The text is not valid %s. Save the file as UTF-8, or name its encoding.")
    raise place._replace(row=row).refusal(cause % encoding.removesuffix("-sig"), ENCODING_HINT)


def _unmarked_utf16(data: bytes) -> str:
    """In the alphabets of Europe, every other byte of UTF-16 is next to nothing."""
    sample = data[:_SAMPLE_LENGTH]
    for name, halves in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if 0 in halves and sum(byte <= 4 for byte in halves) > 0.7 * len(halves):
            return name
    return ""


def _is_damaged_utf8(data: bytes) -> bool:
    """Reading it in a code page for the sake of a few bytes would garble all the rest."""
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= 2 * bad
