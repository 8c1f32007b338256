"""Where equipment works. Kept apart from the models, so the analysis needs no site to read it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Setting(models.TextChoices):
    INDOORS = "indoors", _("Standing indoors")
    OUTDOORS = "outdoors", _("Standing outdoors")
    WATER = "water", _("On water")
    ROAD = "road", _("On the road")
    RAIL = "rail", _("On rails")
    AIR = "air", _("In the air")
