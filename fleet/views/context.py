from collections.abc import Callable

from django.http import HttpRequest

from fleet.models import Depot


def simulated_depot(request: HttpRequest) -> dict[str, Callable[[], bool]]:
    return {"has_simulated_depot": Depot.objects.filter(is_simulated=True).exists}
