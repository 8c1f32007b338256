"""The transaction of an import or of its undoing."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, OperationalError, connection, transaction
from django.utils.translation import gettext as _

from fleet.db.sqlite import roomy_memory
from fleet.importing.errors import ImportRefusedError

IMPORT_LOCK = 0x4445504F54  # any number that nothing else in the database locks


@contextmanager
def one_import_at_a_time(if_refused: str) -> Iterator[None]:
    try:
        with roomy_memory(), transaction.atomic():
            # On SQLite, any transaction is the only writer.
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [IMPORT_LOCK])
            yield
    except IntegrityError as error:
        cause = _("someone changed the same records during the import. Try again.")
        raise ImportRefusedError(f"{if_refused}: {cause}") from error
    except OperationalError as error:
        cause = _("the database says “%s”.") % error
        raise ImportRefusedError(f"{if_refused}: {cause}") from error
