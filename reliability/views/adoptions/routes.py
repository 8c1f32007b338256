from django.urls import path

from reliability.views.adoptions.approving import ApprovePage
from reliability.views.adoptions.history import GoBackPage, HistoryPage, Withdraw
from reliability.views.adoptions.today import TodayPage

urlpatterns = [
    path("today/", TodayPage.as_view(), name="programme-today"),
    path("approve/", ApprovePage.as_view(), name="programme-approve"),
    path("history/", HistoryPage.as_view(), name="programme-history"),
    path("go-back/", GoBackPage.as_view(), name="programme-go-back"),
    path("withdraw/", Withdraw.as_view(), name="programme-withdraw"),
]
