from django.urls import include, path

from fleet.models import EquipmentType, Vehicle
from reliability.views.quality import choices, service
from reliability.views.quality.merges import MergePage
from reliability.views.quality.page import QualityPage

urlpatterns = [
    path("data-quality/", QualityPage.as_view(), name="data-quality"),
    path("data-quality/service/", service.ServicePage.as_view(), name="service-spans"),
    path("data-quality/service/answers/", service.AnswerPage.as_view(), name="service-answers"),
    path("data-quality/merge-vehicles/", MergePage.as_view(model=Vehicle), name="merge-vehicles"),
    path("data-quality/merge-codes/", MergePage.as_view(model=EquipmentType), name="merge-codes"),
    path("data-quality/merges/", include("reliability.views.quality.merges")),
    path("data-quality/leave-out-period/", choices.PeriodPage.as_view(), name="exclude-period"),
    path("data-quality/leave-out-code/", choices.CodePage.as_view(), name="exclude-code"),
    path("data-quality/put-back/<int:pk>/", choices.PutBackPage.as_view(), name="put-back"),
    path("data-quality/repeats/<int:pk>/", choices.RepeatsPage.as_view(), name="repeat-reports"),
]
