"""The Celery tasks. Each app registers its kinds of job in its own `tasks`."""

from celery import shared_task
from celery.worker import state

from fleet.exporting.jobs import EXPORT, remove_old_exports
from fleet.importing.inbox.folder import scan_if_due
from fleet.importing.inbox.jobs import INBOX
from fleet.importing.wizard.jobs import IMPORT, remove_abandoned
from fleet.jobs.heartbeat import giving_signs
from fleet.jobs.lifecycle import register, run_next
from fleet.jobs.news import Queue, announce

register(IMPORT, INBOX, EXPORT)


@shared_task
def run_next_job(queue_name: str) -> None:
    """Sent when a change is committed, and by the sweep."""
    queue = Queue(queue_name)
    if state.should_stop is not None:
        # Celery takes one more message after it is told to stop. That is for another worker.
        announce(queue)
        return
    with giving_signs(queue):
        run_next(queue)
        if queue == Queue.LONG:
            scan_if_due()


@shared_task
def remove_old_files() -> None:
    with giving_signs(Queue.LONG):
        remove_abandoned()
        remove_old_exports()
