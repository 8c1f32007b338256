"""Which encoding a text file is in, and the repair of text that was encoded twice."""

import codecs
import math
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from django.utils.translation import gettext as _

from fleet.importing.errors import Place

# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
ENCODING_HINT = 'A profile file says encoding = "cp1252", for example.'
_SAMPLE_LENGTH = 4096
_PIECE_BYTES = 1 << 18

# What UTF-8's trailing bytes look like when taken for Latin-1 or Windows-1252.
_TRAILING = {
    char: byte
    for byte in range(0x80, 0xC0)
    for char in chr(byte) + bytes([byte]).decode("cp1252", "ignore")
}
_AS_BYTES = str.maketrans(_TRAILING)
# Latin and Cyrillic letters, and punctuation.
_GARBLED = re.compile("[Â-ÅÐÑ][{0}]|â[{0}]{{2}}".format("".join(_TRAILING)))
_GARBLED_START = re.compile(rb"\xc3[\x82-\x85\x90\x91\xa2][\xc2-\xe2]")
_LINE = re.compile(r"[^\r\n]+")

# Each language's letters beyond ASCII, the commonest first. The first code page wins a tie.
_ALPHABETS = {
    "cp1252": ("üäöß", "éèàêçôîâùûëïœ", "óíáéñúü", "ãçáéíóõêúâôà", "àèùòéì", "äåö", "åøæé"),
    "cp1250": (
        "íáěéřýčžšůúňťďó",
        "łęąóżśćńź",
        "áíéčýžšľúťôňďäóĺŕ",
        "éáöőóüíúű",
        "ăţşîâ",
        "čšžćđ",
    ),
    "cp1251": ("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфіъёїєґў",),
}
_HEAD_START = {"cp1252": 1.5}
_SIGNS = "\xa0–—‘’‚“”„«»…°№€§·•×±®©™µ²³£¿¡º"
_SIGN_COST, _ODD_COST, _FOREIGN_COST = 3.0, 4.0, 10.0
_USUAL_COST = 3.5  # real text costs less for each letter
_VOWELS = "aeiouyáàâãäåæéèêëíìîïóòôõöøúùûüýěůąęăőű"
_ODD_SPELLING = re.compile(
    "|".join(
        (
            r"[a-z](?=[а-яё])|[а-яё](?=[a-z])",  # two scripts in a word
            r"[à-ž](?=[à-ž]{2})",  # a run of accents
            r"^[à-ž](?=[à-ž]$)",
            r"[ìòù](?=\w)|(?<=[aeo])[èêìòù]|[èêøæå](?=[aeiouáéí])|(?<=[aeio])[øæ]|ñ(?![aeiouáéíó])",
            rf"(?<![{_VOWELS}r])[čřňćńďŕĺ](?![{_VOWELS}])",
            r"(?<=[^\W\d_])[¿¡£³«„](?=\w)|(?<=[a-z]{2})[¿³º]|^³",
            r"^[ьыъ]|^[łąęčřšžśćńżź]$|œ(?![uil])|ê(?=[bdgkz])|iê(?!n)",
            r"(?<=\w)[«„‚®©§•±£¿¡](?=\S)|[®©§•±£¿¡º](?=[^\x00-\x7f])",  # a sign inside a word
        )
    )
)
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_MOST_WORDS, _STRETCH = 2000, 400


class Decoded(NamedTuple):
    utf8: bytes
    encoding: str
    guessed: bool = False


def decode(place: Place, data: bytes, stated: str) -> Decoded:
    """By the byte-order mark, as UTF-8, as stated, or by a guess, in that order."""
    if marked := next((name for marks, name in _MARKS.items() if data.startswith(marks)), ""):
        return Decoded(_strictly(place, data, marked), marked.removesuffix("-sig"))
    # UTF-16 without a mark would pass for UTF-8 with a NUL beside each letter.
    if wide := _unmarked_utf16(data):
        return Decoded(_strictly(place, data, stated or wide), stated or wide, not stated)
    with suppress(UnicodeError):
        return Decoded(_as_utf8(data, "utf-8"), "utf-8")
    if stated:
        return Decoded(_strictly(place, data, stated), stated)
    # With nothing to guess, the refusal names the first row that is not UTF-8.
    guess = (not _is_damaged_utf8(data) and _likeliest_code_page(data)) or "utf-8"
    return Decoded(_strictly(place, data, guess), guess, guessed=True)


def may_be_garbled(utf8: bytes) -> bool:
    """A quick test that spares most files `repaired`."""
    return b"\xc3" in utf8 and bool(_GARBLED_START.search(utf8))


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


def _as_utf8(data: bytes, encoding: str) -> bytes:
    if encoding not in ("utf-8", "utf-8-sig"):
        return data.decode(encoding).encode(errors="replace")
    # Checked in pieces, since as text it may take four times the memory.
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _PIECE_BYTES):
            decoder.decode(data[start : start + _PIECE_BYTES], start + _PIECE_BYTES >= len(data))
    except UnicodeError:
        data.decode()  # fails too, and counts the place from the start of the file
    return data.removeprefix(codecs.BOM_UTF8)


def _strictly(place: Place, data: bytes, encoding: str) -> bytes:
    try:
        return _as_utf8(data, encoding)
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


def _likeliest_code_page(data: bytes) -> str:
    """The one that spells the likeliest words, or "" if the text is gibberish in all of them."""
    words = _sample(data)
    page = min(_ALPHABETS, key=lambda page: _cost(words, page) - _HEAD_START.get(page, 0))
    letters = sum(len(_HIGH_BYTE.findall(word)) for word in words)
    return page if _cost(words, page) <= _FOREIGN_COST * 2 + _USUAL_COST * letters else ""


def _sample(data: bytes) -> set[bytes]:
    words: set[bytes] = set()
    end = 0
    for _stretch in range(_MOST_WORDS):
        if len(words) > _MOST_WORDS or not (found := _HIGH_BYTE.search(data, end)):
            break
        start, end = max(0, found.start() - 30), found.start() + _STRETCH
        words.update(word for word in _WORD.findall(data[start:end]) if not word.isascii())
    return words


def _cost(sample: set[bytes], page: str) -> float:
    """Roughly minus the log-likelihood, in the language that fits best."""
    words = [word.decode(page, "replace").lower() for word in sample]
    counts = Counter(char for word in words for char in word if not char.isascii())
    oddities = sum(len(_ODD_SPELLING.findall(word)) for word in words)
    return oddities * _ODD_COST + min(
        sum(count * _letter_cost(char, alphabet) for char, count in counts.items())
        for alphabet in _ALPHABETS[page]
    )


def _letter_cost(char: str, alphabet: str) -> float:
    if char in alphabet:
        return math.log(alphabet.index(char) + 3)
    return _SIGN_COST if char in _SIGNS else _FOREIGN_COST
