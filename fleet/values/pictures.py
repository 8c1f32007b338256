"""Turns an uploaded file into a small, upright JPEG that says nothing of where it was taken."""

import struct
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext as _

MOST_MEGABYTES = 20
MOST_PHOTOS = 6
# Six photos as a phone takes them, from a browser that cannot shrink them.
MOST_BYTES_AT_ONCE = 80 * 2**20
LONGEST_SIDE = 1600
_FORMATS = ("JPEG", "PNG", "WEBP")
# A JPEG is unpacked at a fraction of its size. The others take four bytes for each pixel.
_MOST_MEGAPIXELS = {"JPEG": 65, "MPO": 65, "PNG": 25, "WEBP": 25}
_HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")
_QUALITY = 82
_ORIENTATION = 0x0112


@dataclass(frozen=True)
class Picture:
    content: bytes
    width: int
    height: int


def read_picture(upload: "File[Any]") -> Picture:
    """Goes by the content, never by the name. A `ValidationError` names the file and the cause."""
    from PIL import Image, UnidentifiedImageError  # Here, or every command would load it.

    if upload.size > MOST_MEGABYTES * 2**20:
        raise _refusal(upload, _("It is larger than %d MB.") % MOST_MEGABYTES)
    upload.seek(0)
    if (start := upload.read(12))[4:8] == b"ftyp" and start[8:] in _HEIF_BRANDS:
        cause = _(
            "It is in the HEIC format, which cannot be read here. Send it as a JPEG, or set the "
            "camera to JPEG (“Most Compatible” on an iPhone)."
        )
        raise _refusal(upload, cause)
    too_many = _("It has too many pixels. Take it at the camera's ordinary size.")
    try:
        with Image.open(upload, formats=_FORMATS) as image:
            if image.width * image.height > _MOST_MEGAPIXELS[str(image.format)] * 10**6:
                raise _refusal(upload, too_many)
            return _shrunk(image)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise _refusal(upload, too_many) from None
    except UnidentifiedImageError:
        raise _refusal(upload, _("It is not a JPEG, PNG or WebP picture.")) from None
    except (OSError, SyntaxError, ValueError, EOFError):
        raise _refusal(upload, _("It is damaged or cut short. Take it again.")) from None


def _shrunk(image: Any) -> Picture:
    from PIL import Image, ImageOps

    scale = min(1, LONGEST_SIDE / max(image.size))
    image.draft("RGB", tuple(max(1, round(side * scale)) for side in image.size))
    if image.mode == "I;16":
        image = image.point(lambda value: value / 256)
    small = image.convert("RGBA")
    small.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    # Only the pixels reach the new image.
    plain = Image.new("RGB", small.size, "white")
    plain.paste(small, mask=small)
    plain.getexif()[_ORIENTATION] = _orientation(image)
    upright, packed = ImageOps.exif_transpose(plain), BytesIO()
    upright.save(packed, "JPEG", quality=_QUALITY, optimize=True)
    return Picture(packed.getvalue(), *upright.size)


def _orientation(image: Any) -> int:
    """Damaged metadata is no reason to refuse the picture."""
    try:
        return int(image.getexif().get(_ORIENTATION, 1))
    except (SyntaxError, TypeError, ValueError, struct.error):
        return 1


def _refusal(upload: "File[Any]", cause: str) -> ValidationError:
    names = {"name": upload.name, "cause": cause}
    return ValidationError(_("“%(name)s” cannot be used. %(cause)s") % names)
