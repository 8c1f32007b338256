from django.urls import include, path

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
from reliability.views.intervals import IntervalPage
from reliability.views.overview import OverviewPage
from reliability.views.scoped import analysis_status
from reliability.views.studies import (
    ComparisonsPage,
    InfluencePage,
    LifePage,
    ReadinessPage,
    RepairsPage,
)

_EQUIPMENT = [
    path("", AdviceTab.as_view(), name="equipment-analysis"),
    path("interval/", IntervalPage.as_view(), name="equipment-interval"),
    path("what-if/", WhatIfTab.as_view(), name="equipment-what-if"),
    path("what-if/answer/", WhatIfAnswer.as_view(), name="equipment-what-if-answer"),
    path("life/", LifePage.as_view(), name="equipment-life"),
    path("repairs/", RepairsPage.as_view(), name="equipment-repairs"),
    path("running-in/", RunningInTab.as_view(), name="equipment-running-in"),
    path("season/", SeasonTab.as_view(), name="equipment-season"),
    path("group-reliability/", GroupTab.as_view(), name="equipment-group"),
]

urlpatterns = [
    path("", OverviewPage.as_view(), name="overview"),
    path("forecast/", ForecastPage.as_view(), name="forecast"),
    path("costs/", CostsPage.as_view(), name="costs"),
    path("availability/", ReadinessPage.as_view(), name="readiness"),
    path("comparisons/", ComparisonsPage.as_view(), name="comparisons"),
    path("influence/", InfluencePage.as_view(), name="influence"),
    path("calculators/", include("reliability.views.calculators")),
    path("equipment/<int:pk>/", include(_EQUIPMENT)),
    path("", include("reliability.views.plans.urls")),
    path("", include("reliability.views.visits")),
    path("", include("reliability.views.quality.urls")),
    path("", include("reliability.views.exports")),
    path("analyses/<int:pk>/status/", analysis_status, name="analysis-status"),
]
