"""The Celery tasks. Each app registers its kinds of job in its own `tasks`."""

from functools import partial

from celery import shared_task

from fleet.exporting.jobs import EXPORT, remove_old_exports
from fleet.importing.wizard.jobs import IMPORT, remove_abandoned
from fleet.jobs.heartbeat import give_sign, heartbeat
from fleet.jobs.lifecycle import register, run_next
from fleet.jobs.news import Queue

register(IMPORT, EXPORT)


@shared_task
def run_next_job(queue_name: str) -> None:
    """Sent when a change is committed, and by the sweep."""
    queue = Queue(queue_name)
    give_sign(queue)
    with heartbeat(partial(give_sign, queue), wait_for_last_beat=False):
        run_next(queue)


@shared_task
def remove_old_files() -> None:
    remove_abandoned()
    remove_old_exports()
