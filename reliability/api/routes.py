"""The prefix, view set and name of each of this app's routes."""

from typing import Any

from reliability.api.adoptions import AdoptionViewSet
from reliability.api.advice import (
    AnalysisViewSet,
    GroupReliabilityViewSet,
    RecommendationViewSet,
    WhatIfViewSet,
)
from reliability.api.calculators import CalculatorViewSet
from reliability.api.indicators import IndicatorViewSet
from reliability.api.overdue import OverdueRecordsViewSet
from reliability.api.programmes import ProgrammeViewSet
from reliability.api.schedule import ScheduleViewSet
from reliability.api.studies import FleetStudiesViewSet, LifeViewSet, RepairsViewSet
from reliability.api.trials import TrialViewSet
from reliability.api.work_orders import WorkOrderViewSet

ROUTES: list[tuple[str, Any, str]] = [
    ("recommendations", RecommendationViewSet, "recommendation"),
    ("programmes", ProgrammeViewSet, "programme"),
    ("programme-history", AdoptionViewSet, "programme-history"),
    ("indicators", IndicatorViewSet, "indicator"),
    ("overdue-records", OverdueRecordsViewSet, "overdue-records"),
    ("trials", TrialViewSet, "trial"),
    ("what-if", WhatIfViewSet, "what-if"),
    ("group-reliability", GroupReliabilityViewSet, "group-reliability"),
    ("life", LifeViewSet, "life"),
    ("repairs", RepairsViewSet, "repairs"),
    ("fleet-studies", FleetStudiesViewSet, "fleet-studies"),
    ("analyses", AnalysisViewSet, "analysis"),
    ("schedule", ScheduleViewSet, "schedule"),
    ("work-orders", WorkOrderViewSet, "work-orders"),
    ("calculators", CalculatorViewSet, "calculator"),
]
