from celery import shared_task

from fleet.importing.wizard import jobs, queue


@shared_task
def queue_due_imports() -> None:
    for import_id, revision in queue.claim_due():
        run_import.delay(import_id, revision)


@shared_task
def run_import(import_id: int, revision: int) -> None:
    jobs.run(import_id, revision)


@shared_task
def remove_abandoned_uploads() -> None:
    queue.remove_abandoned()
