"""Stores a note, and mails it as a job. Only a refusal of the mail itself ends the tries."""

import logging
import smtplib
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from depotcast.notes.letters import letter_of
from depotcast.notes.models import MailState, Note, Part
from fleet.jobs.lifecycle import Kind
from fleet.jobs.news import Queue, announce

logger = logging.getLogger("depotcast.jobs")

_LONGEST_PAUSE_SECONDS = 900
_MOST_DOUBLINGS = 20
_KEPT = timedelta(days=90)
_PERMANENT = 500
_LOG_IN_FIRST = 530


@transaction.atomic
def write_note(reader: User, topic: str, parts: Sequence[Part] = ()) -> Note:
    now = timezone.now()
    note = Note(
        reader=reader, topic=topic, state=MailState.NOT_MAILED, made_at=now, next_try_at=now
    )
    if settings.EMAIL_HOST and reader.email:
        note.state, note.address = MailState.WAITING, reader.email
        note.message_id = make_msgid(domain=urlsplit(settings.SITE_URL).hostname)
        announce(MAIL.queue)
    note.save()
    for part in parts:
        part.note = note
    Part.objects.bulk_create(parts)
    return note


def try_again() -> int:
    """Every mail that waits or was refused, at once. Returns their number."""
    unsent = Note.objects.filter(state__in=[MailState.WAITING, MailState.REFUSED])
    count = unsent.update(state=MailState.WAITING, failed_tries=0, next_try_at=timezone.now())
    announce(MAIL.queue)
    return count


def remove_old_notes() -> None:
    old = Note.objects.filter(made_at__lt=timezone.now() - _KEPT).exclude(state=MailState.WAITING)
    if old.exists():
        old.delete()


def _waiting() -> QuerySet[Note]:
    due = Note.objects.filter(state=MailState.WAITING, next_try_at__lte=timezone.now())
    return due.order_by("next_try_at", "pk") if settings.EMAIL_HOST else due.none()


def _send(note: Note) -> None:
    if (letter := letter_of(note)) is None:
        _unsent(note).update(state=MailState.NOT_MAILED, error="")
        return
    server, address = get_connection(), letter.to[0]
    try:
        server.open()
        server.send_messages([letter])
    except OSError as error:  # smtplib's errors are among these.
        _unsent(note).update(address=address)
        _after_error(note, error)
    else:
        # Before the goodbye, which may fail although the mail is taken.
        sent = {"state": MailState.SENT, "sent_at": timezone.now(), "address": address}
        Note.objects.filter(pk=note.pk).update(error="", **sent)
    finally:
        with suppress(OSError):
            server.close()


def _after_error(note: Note, error: OSError) -> None:
    code, reason = _reply_in(error)
    logger.warning("Mail %d was not sent: %s", note.pk, reason)
    is_about_this_mail = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
    if not is_about_this_mail or code == _LOG_IN_FIRST:
        # The others would fare no better, and each might keep the worker for a whole timeout.
        _put_off(note, reason, along_with=_waiting())
    elif code >= _PERMANENT:
        _unsent(note).update(state=MailState.REFUSED, error=reason)
    else:
        _put_off(note, reason)


def _reply_in(error: OSError) -> tuple[int, str]:
    """The server's code, or 0 if it gave none, and the reason in words."""
    reply: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error
    else:
        return 0, f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}: {error}"
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return code, " ".join([str(code), *words.replace("\0", "").split()])


def _put_off(note: Note, reason: str, along_with: QuerySet[Note] | None = None) -> None:
    doubled = settings.SWEEP_SECONDS * 2 ** min(note.failed_tries + 1, _MOST_DOUBLINGS)
    later = timezone.now() + timedelta(seconds=min(doubled, _LONGEST_PAUSE_SECONDS))
    notes = _unsent(note) if along_with is None else _unsent(note) | along_with
    # With no attempts counted, even workers that keep dying do not end the tries.
    notes.update(error=reason, next_try_at=later, failed_tries=note.failed_tries + 1, attempts=0)


def _unsent(note: Note) -> QuerySet[Note]:
    return Note.objects.filter(pk=note.pk, state=MailState.WAITING)


MAIL = Kind[Note]("Mail", Queue.LONG, rank=0, waiting=_waiting, work=_send, fail=_put_off)
