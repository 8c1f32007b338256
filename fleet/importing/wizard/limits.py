"""How much one upload may hold."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from fleet.importing.reading.limits import MEGABYTE, MOST_FILE_BYTES

MOST_FILES = 50
MOST_BYTES = MOST_FILE_BYTES
MOST_MEGABYTES = MOST_BYTES // MEGABYTE


def check_uploads(uploads: Sequence["UploadedFile[Any]"]) -> None:
    if len(uploads) > MOST_FILES:
        raise ValidationError(_("Upload at most %d files at a time.") % MOST_FILES)
    if sum(upload.size or 0 for upload in uploads) > MOST_BYTES:
        raise ValidationError(too_large())


def too_large() -> str:
    return _("The files come to more than %d MB. Upload fewer at a time.") % MOST_MEGABYTES
