import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depotcast.settings")
_site = get_wsgi_application()
# Only now can the guards import the models.
application = import_module("depotcast.guards").measuring_chunked_bodies(_site)
# Now, since the workers' time to start is counted from this import.
import_module("depotcast.health")
