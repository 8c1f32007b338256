"""A run's programme in the database."""

import numpy as np

from reliability import results
from reliability.advice.programme.choosing import choose
from reliability.advice.programme.describing import Proposal
from reliability.advice.programme.menu import Menu
from reliability.models import Run, Study

# The first is large, so the API's objects stand apart.
_PROPOSAL, _PROGRAMMES = "proposal", "programmes"


def store_proposal(run: Run, proposal: Proposal) -> None:
    findings = {"menu": proposal.menu.to_json(), "intervals": proposal.intervals.tolist()}
    Study.objects.bulk_create(
        [
            Study(run=run, topic=_PROPOSAL, findings=findings),
            Study(run=run, topic=_PROGRAMMES, findings=proposal.by_depot()),
        ]
    )


def stored_proposal(run: Run) -> Proposal:
    """The one that the run's recommendations follow. Its menu prices any other."""
    findings = run.findings(_PROPOSAL)
    menu = Menu.from_json(findings["menu"])
    intervals = np.array(findings["intervals"], np.int64).reshape(menu.shares.shape)
    return Proposal(menu, intervals, menu.aim)


def proposal_for(
    run: Run, aim: results.Aim | None = None, hours_per_week: float | None = None
) -> Proposal:
    usual = stored_proposal(run)
    menu, aim = usual.menu, aim or usual.aim
    if aim == usual.aim and not hours_per_week:
        return usual
    return Proposal(menu, choose(menu, aim, hours_per_week), aim, hours_per_week)


def programmes_for(
    run: Run, aim: results.Aim | None = None, hours_per_week: float | None = None
) -> list[results.Programme]:
    if aim or hours_per_week:
        return proposal_for(run, aim, hours_per_week).by_depot()
    programmes: list[results.Programme] = run.findings(_PROGRAMMES)
    return programmes
