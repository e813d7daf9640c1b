import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from core.backup.in_use import hold_while_running
from core.middleware.bodies import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")
hold_while_running()
application = with_whole_bodies(get_wsgi_application())
# All that the routes import lives to the end. A full collection would walk it again, in the middle of a request.
get_resolver().check()
gc.freeze()
