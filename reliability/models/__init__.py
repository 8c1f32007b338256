from reliability.models.adoption import Adoption, AdoptionKind, AdoptionState
from reliability.models.analysis import Analysis, Part, Result, Run, Study
from reliability.models.inflow import Inflow
from reliability.models.orders import ReplacementAge, ShorterInterval
from reliability.models.plan import Feed, Plan, Visit
from reliability.models.statement import ServiceStatement
from reliability.models.steps import SplitRun, Stage, Step
from reliability.models.trial import Trial, TrialState, TrialVehicle

__all__ = [
    "Adoption",
    "AdoptionKind",
    "AdoptionState",
    "Analysis",
    "Feed",
    "Inflow",
    "Part",
    "Plan",
    "ReplacementAge",
    "Result",
    "Run",
    "ServiceStatement",
    "ShorterInterval",
    "SplitRun",
    "Stage",
    "Step",
    "Study",
    "Trial",
    "TrialState",
    "TrialVehicle",
    "Visit",
]
