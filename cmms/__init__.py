"""Assembly only: settings, URLs, the Celery application and its schedule, the command, the demo."""

from cmms import compat

compat.install()
