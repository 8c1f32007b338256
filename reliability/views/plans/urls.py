from django.urls import path

from reliability.views.plans.schedule import Discard, Progress, Publish, SchedulePage
from reliability.views.plans.visit import DayPage, VisitPage

urlpatterns = [
    path("schedule/", SchedulePage.as_view(), name="schedule"),
    path("schedule/days/<str:day>/", DayPage.as_view(), name="schedule-day"),
    path("schedule/visits/<int:pk>/", VisitPage.as_view(), name="schedule-visit"),
    path("schedule/draft/progress/", Progress.as_view(), name="schedule-progress"),
    path("schedule/draft/publish/<int:revision>/", Publish.as_view(), name="schedule-publish"),
    path("schedule/draft/discard/", Discard.as_view(), name="schedule-discard"),
]
