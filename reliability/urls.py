from django.urls import include, path

from fleet.models import EquipmentType, Vehicle
from reliability.views import calculators
from reliability.views.costs import CostsPage
from reliability.views.equipment import (
    AdviceTab,
    GroupTab,
    RunningInTab,
    SeasonTab,
    WhatIfAnswer,
    WhatIfTab,
)
from reliability.views.forecast import ForecastPage
from reliability.views.indicators import IndicatorsPage
from reliability.views.intervals import IntervalPage
from reliability.views.orders import ReplacementAgePage, ShorterIntervalPage
from reliability.views.overview import OverviewPage
from reliability.views.plans.board import Move, WallSheet
from reliability.views.plans.schedule import Discard, Progress, Publish, SchedulePage
from reliability.views.plans.visit import DayPage, VisitPage
from reliability.views.proposal.page import ProgrammePage, StoreAim
from reliability.views.quality import choices, service
from reliability.views.quality.merges import MergePage, MergesPage, UndoPage
from reliability.views.quality.page import QualityPage
from reliability.views.scoped import analysis_status
from reliability.views.seasons import SeasonsPage
from reliability.views.studies import (
    ComparisonsPage,
    InfluencePage,
    LifePage,
    ReadinessPage,
    RepairsPage,
)
from reliability.views.trials import NewTrialPage, TrialPage, TrialsPage

_EQUIPMENT = [
    path("", AdviceTab.as_view(), name="equipment-analysis"),
    path("interval/", IntervalPage.as_view(), name="equipment-interval"),
    path("what-if/", WhatIfTab.as_view(), name="equipment-what-if"),
    path("what-if/answer/", WhatIfAnswer.as_view(), name="equipment-what-if-answer"),
    path("life/", LifePage.as_view(), name="equipment-life"),
    path("replacement/", ReplacementAgePage.as_view(), name="equipment-replacement"),
    path("repairs/", RepairsPage.as_view(), name="equipment-repairs"),
    path("running-in/", RunningInTab.as_view(), name="equipment-running-in"),
    path("season/", SeasonTab.as_view(), name="equipment-season"),
    path("group-reliability/", GroupTab.as_view(), name="equipment-group"),
]

_SCHEDULE = [
    path("", SchedulePage.as_view(), name="schedule"),
    path("days/<str:day>/", DayPage.as_view(), name="schedule-day"),
    path("visits/<int:pk>/", VisitPage.as_view(), name="schedule-visit"),
    path("visits/<int:pk>/move/", Move.as_view(), name="schedule-move"),
    path("wall-sheet/", WallSheet.as_view(), name="schedule-wall-sheet"),
    path("draft/progress/", Progress.as_view(), name="schedule-progress"),
    path("draft/publish/<int:revision>/", Publish.as_view(), name="schedule-publish"),
    path("draft/discard/", Discard.as_view(), name="schedule-discard"),
]

_QUALITY = [
    path("", QualityPage.as_view(), name="data-quality"),
    path("service/", service.ServicePage.as_view(), name="service-spans"),
    path("service/answers/", service.AnswerPage.as_view(), name="service-answers"),
    path("merge-vehicles/", MergePage.as_view(model=Vehicle), name="merge-vehicles"),
    path("merge-codes/", MergePage.as_view(model=EquipmentType), name="merge-codes"),
    path("merges/", MergesPage.as_view(), name="merges"),
    path("merges/<int:pk>/undo/", UndoPage.as_view(), name="merge-undo"),
    path("leave-out-period/", choices.PeriodPage.as_view(), name="exclude-period"),
    path("leave-out-code/", choices.CodePage.as_view(), name="exclude-code"),
    path("put-back/<int:pk>/", choices.PutBackPage.as_view(), name="put-back"),
    path("repeats/<int:pk>/", choices.RepeatsPage.as_view(), name="repeat-reports"),
]

urlpatterns = [
    path("", OverviewPage.as_view(), name="overview"),
    path("programme/", ProgrammePage.as_view(), name="programme"),
    path("programme/seasons/", SeasonsPage.as_view(), name="programme-seasons"),
    path("programme/aim/", StoreAim.as_view(), name="programme-aim"),
    path("trials/", TrialsPage.as_view(), name="trials"),
    path("trials/new/", NewTrialPage.as_view(), name="trial-new"),
    path("trials/<int:pk>/", TrialPage.as_view(), name="trial"),
    path("indicators/", IndicatorsPage.as_view(), name="indicators"),
    path("forecast/", ForecastPage.as_view(), name="forecast"),
    path("costs/", CostsPage.as_view(), name="costs"),
    path("availability/", ReadinessPage.as_view(), name="readiness"),
    path("comparisons/", ComparisonsPage.as_view(), name="comparisons"),
    path("influence/", InfluencePage.as_view(), name="influence"),
    path("calculators/", calculators.index, name="calculators"),
    path("calculators/<slug:name>/", calculators.page, name="calculator"),
    path("equipment/<int:pk>/", include(_EQUIPMENT)),
    path(
        "vehicles/<int:pk>/shorter-interval/",
        ShorterIntervalPage.as_view(),
        name="vehicle-shorter-interval",
    ),
    path("programme/", include("reliability.views.adoptions.routes")),
    path("schedule/", include(_SCHEDULE)),
    path("", include("reliability.views.visits")),
    path("", include("reliability.views.offline")),
    path("data-quality/", include(_QUALITY)),
    path("", include("reliability.views.exports")),
    path("analyses/<int:pk>/status/", analysis_status, name="analysis-status"),
]
