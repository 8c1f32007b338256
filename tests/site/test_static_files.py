from django.conf import settings
from django.contrib.staticfiles import finders


def test_of_the_installed_packages_only_what_the_notices_cover_is_served():
    served = {
        path.rpartition("/")[2]
        for finder in finders.get_finders()
        for path, storage in finder.list(None)
        if storage.location != str(settings.STATICFILES_DIRS[0]) and storage.exists(path)
    }
    assert served == {"plotly.min.js", "swagger-ui-bundle.js", "swagger-ui.css", "LICENSE"}
    assert not finders.find("rest_framework/css/bootstrap.min.css")
