"""Tells each new cause once, in one note for each reader and topic."""

from collections import defaultdict
from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from depotcast.notes import readers
from depotcast.notes.causes import FINDERS, Cause, Heading
from depotcast.notes.letters import one_line
from depotcast.notes.models import Episode, Part
from depotcast.notes.sending import write_note
from fleet.access import depots_seen_by

_MOST_LINES = 20
_LONGEST_LINE = 600
_IDS_IN_A_QUERY = 500


def tell_new_causes(topic: str) -> None:
    """Safe in several workers at once."""
    # Read first, so that an episode which another worker starts meanwhile is not taken as ended.
    told = dict(Episode.objects.filter(topic=topic).values_list("key", "pk"))
    causes = {cause.key: cause for cause in FINDERS[topic]()}
    ended = [pk for key, pk in told.items() if key not in causes]
    for at in range(0, len(ended), _IDS_IN_A_QUERY):
        Episode.objects.filter(pk__in=ended[at : at + _IDS_IN_A_QUERY]).delete()
    if not (new := [cause for key, cause in causes.items() if key not in told]):
        return
    texts = _texts(new)
    notes = [
        (user, _parts(user, texts)) for user in readers.accounts() if readers.wants(user, topic)
    ]
    try:
        with transaction.atomic():
            Episode.objects.bulk_create(Episode(topic=topic, key=cause.key) for cause in new)
            for user, parts in notes:
                if parts:
                    write_note(user, topic, parts)
    except IntegrityError:
        return  # Another worker was first. The next look finds whatever it did not see.


def _texts(causes: Iterable[Cause]) -> dict[Heading, str]:
    lines = defaultdict(list)
    for cause in causes:
        lines[cause.heading].append(Truncator(one_line(cause.line)).chars(_LONGEST_LINE))
    return {heading: _first_lines([*dict.fromkeys(own)]) for heading, own in lines.items()}


def _first_lines(lines: list[str]) -> str:
    if (more := len(lines) - _MOST_LINES) > 0:
        lines = [*lines[:_MOST_LINES], _("And %s more.") % f"{more:,}"]
    return "\n".join(lines)


def _parts(user: User, texts: dict[Heading, str]) -> list[Part]:
    depots = depots_seen_by(user)
    return [
        Part(
            title=one_line(heading.title),
            text=text,
            path=heading.path,
            permission=heading.permission,
            depot_id=heading.depot_id,
            is_personal=heading.only_for is not None,
        )
        for heading, text in texts.items()
        if user.has_perm(heading.permission)
        and heading.only_for in (None, user.pk)
        and (depots is None or heading.depot_id in depots or heading.only_for)
    ]
