"""What the last bytes of a file say about whether all of it was copied."""

import io
import re
from zipfile import is_zipfile

from fleet.importing.reading.markup import is_markup
from fleet.importing.reading.workbooks import XLS_SIGNATURE

_TAIL_BYTES = 200_000
# A line break in any encoding, perhaps with spaces or DOS's end mark after it.
_LINE_END = re.compile(rb"[\r\n][\0 \t\x1a]*\Z")
_TABLE_TAG = re.compile(rb"<(/?)(?:\w+:)?(table|tr|td|row|cell)\b", re.IGNORECASE)


def is_broken_off(data: bytes) -> bool:
    """Whether its end is certainly missing."""
    if data.startswith(b"PK\x03\x04"):
        return not is_zipfile(io.BytesIO(data))
    if data.startswith(XLS_SIGNATURE):
        return False  # Its reader finds out.
    if not data or data.endswith(bytes(4)):  # Some programs reserve the space, and then fill it.
        return True
    if is_markup(data):
        tags = _TABLE_TAG.findall(data[-_TAIL_BYTES:].replace(b"\0", b"").lower())
        return bool(tags) and tags[-1] != (b"/", b"table")
    return False


def has_open_end(data: bytes) -> bool:
    """A text whose last line has no line break may be cut in its last cell, or just written so."""
    is_text = not (data.startswith((b"PK\x03\x04", XLS_SIGNATURE)) or is_markup(data))
    return is_text and not _LINE_END.search(data[-100:])
