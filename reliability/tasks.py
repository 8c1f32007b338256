"""Celery imports this in each worker, which so learns the app's kinds of job."""

from fleet.jobs.lifecycle import register
from reliability.jobs.analyses import ADVICE, STUDIES
from reliability.jobs.steps import STEP
from reliability.scheduling.plans.making import PLAN
from reliability.scheduling.programmes.starting import START
from reliability.scheduling.trials.following import TRIAL

register(START, ADVICE, PLAN, TRIAL, STUDIES, STEP)
