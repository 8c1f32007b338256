"""The Celery task that looks for what to tell, and the job that mails it."""

import logging
from collections.abc import Callable
from functools import partial

from celery import shared_task

from depotcast.notes.causes import FINDERS
from depotcast.notes.digest import possible_readers, write_digest_if_due
from depotcast.notes.prompt import tell_new_causes
from depotcast.notes.sending import MAIL, remove_old_notes
from fleet.db.outages import outage_of
from fleet.jobs.heartbeat import giving_signs
from fleet.jobs.lifecycle import register
from fleet.jobs.news import Queue

logger = logging.getLogger("depotcast.jobs")

register(MAIL)


@shared_task
def write_notes() -> None:
    with giving_signs(Queue.LONG):
        for topic in FINDERS:
            _apart(partial(tell_new_causes, topic))
        for user in possible_readers():
            _apart(partial(write_digest_if_due, user))
        remove_old_notes()


def _apart(step: Callable[[], object]) -> None:
    """A fault in one kind of note must not silence the others."""
    try:
        step()
    except Exception as error:
        if outage_of(error):
            raise
        logger.exception("A note could not be written")
