"""A note as a mail in plain text, made at the moment of sending."""

from collections.abc import Sequence
from email.utils import format_datetime

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from depotcast.accounts.models import identity_of
from depotcast.notes import readers
from depotcast.notes.models import Note, Part, Topic
from fleet.access import depots_seen_by
from fleet.models import Depot

_LONGEST_SUBJECT = 150


def letter_of(note: Note) -> EmailMessage | None:
    """None if its reader no longer wants it, has no address, or may see none of it."""
    reader = note.reader
    if not (reader.email and readers.wants(reader, note.topic)):
        return None
    headers = {
        "Message-ID": note.message_id,
        "Date": format_datetime(note.made_at),
        "Auto-Submitted": "auto-generated",
    }
    if note.topic == Topic.RESET:
        if reader.email != note.address or not reader.has_usable_password():
            return None
        subject, pieces = _("Set a new password"), [_reset_text(reader)]
    else:
        visible = readers.visible_parts(reader, depots_seen_by(reader))
        if not (parts := list(visible.filter(note=note))):
            return None
        subject = _subject(parts)
        pieces = [f"{part.title}\n\n{part.text}\n\n{link_to(part.path)}" for part in parts]
        if (identity := identity_of(reader)) and identity.has_lapsed:
            # They may have left, or may only have had no reason to come.
            why = _("Your last sign-on was too long ago for it to be mailed. Sign on to read it:")
            subject, pieces = _("A note waits for you"), [f"{why}\n{link_to(reverse('notes'))}"]
    if readers.can_be_stopped(note.topic):
        stop = link_to(reverse("notes-stop", args=[readers.stop_secret(reader, note.topic)]))
        headers["List-Unsubscribe"] = f"<{stop}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
        why = _("This is for the account “%s”. To stop notes of this kind, or all of them:")
        pieces.append(f"-- \n{why % reader}\n{stop}")
    body = "\n\n\n".join(pieces) + "\n"
    return EmailMessage(f"[Depotcast] {subject}", body, to=[reader.email], headers=headers)


def link_to(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def page_for(route: str, depot: Depot | None) -> str:
    """The path of a page of results, for one depot or for all."""
    return reverse(route, query={"depot": depot.name} if depot else None)


def one_line(text: object) -> str:
    """So that a name with a line break in it can start no header, and no line of its own."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def _subject(parts: Sequence[Part]) -> str:
    # A mail program would decode what follows "=?".
    title = Truncator(one_line(parts[0].title).replace("=?", "= ?")).chars(_LONGEST_SUBJECT)
    more = _("%(title)s, and %(count)s more") % {"title": title, "count": len(parts) - 1}
    return more if parts[1:] else title


def _reset_text(user: User) -> str:
    """The link is stored nowhere."""
    secret = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    return _(
        "Someone asked to set a new password for the account “%(name)s”. "
        "This link works once, for %(hours)d hours:\n\n%(link)s\n\n"
        "If that was not you, do nothing. Your password stays as it is."
    ) % {
        "name": user,
        "hours": settings.PASSWORD_RESET_TIMEOUT // 3600,
        "link": link_to(reverse("password-reset-confirm", args=secret)),
    }
