from celery import shared_task

from reliability.jobs import analyses, queue
from reliability.jobs.step_work import work_on_drafts
from reliability.scheduling.plans import making as plan_jobs
from reliability.scheduling.plans import requests as plan_queue


@shared_task
def queue_due_analyses() -> None:
    for analysis_id in queue.claim_due():
        run_analysis.delay(analysis_id)


@shared_task
def run_analysis(analysis_id: int) -> None:
    _call_workers(analyses.start(analysis_id))


@shared_task
def run_analysis_steps() -> None:
    work_on_drafts(on_steps_ready=_call_workers, between_steps=analyses.make_way)


def _call_workers(steps: int) -> None:
    """A worker that comes takes steps until none is free, so a spare call costs one query."""
    for _ in range(steps):
        run_analysis_steps.delay()


@shared_task
def queue_due_plans() -> None:
    for plan_id in plan_queue.claim_due():
        run_plan.delay(plan_id)


@shared_task
def run_plan(plan_id: int) -> None:
    plan_jobs.run_plan(plan_id)
