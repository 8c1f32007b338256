from reliability.models.analysis import Analysis, Part, Result, Run, Study
from reliability.models.draft import Draft, Stage, Step
from reliability.models.plan import Feed, Plan, Visit
from reliability.models.statement import ServiceStatement

__all__ = [
    "Analysis",
    "Draft",
    "Feed",
    "Part",
    "Plan",
    "Result",
    "Run",
    "ServiceStatement",
    "Stage",
    "Step",
    "Study",
    "Visit",
]
