import gc
import os
from datetime import timedelta

import django_stubs_ext

from cmms import environment, presentation
from cmms.environment import env
from cmms.schedule import JOBS

# Lets annotations such as ModelForm[Asset] be evaluated.
django_stubs_ext.monkeypatch()

# By default, looking for cycles takes a quarter of a recomputation, which makes very many small objects and few cycles.
gc.set_threshold(20_000, 10, 10)

DEMO = env.bool("CMMS_DEMO", False)
DATA_DIR = environment.data_dir(DEMO)
SECRET_KEY = environment.secret_key(DATA_DIR)
DATABASES = {"default": environment.database(DATA_DIR)}
REDIS_URL = environment.redis_url()
CMMS_JOBS = JOBS
# How long a worker that has died keeps the work that it had taken.
CLAIM_SECONDS = env.int("CMMS_CLAIM_SECONDS", 300)
DISK_WARNING_MB = environment.whole_number("CMMS_DISK_WARNING_MB", 1000, most=10**9)
DISK_RESERVE_MB = environment.whole_number("CMMS_DISK_RESERVE_MB", 100, most=10**9)
KEEP_REMOVED_DAYS = environment.whole_number("CMMS_KEEP_REMOVED_DAYS", 30, most=36500)
ACCESS_LOG = env.bool("CMMS_ACCESS_LOG", False)
# A larger jump of the clock is doubted. The demo is often left for months, and has nothing to lose.
CLOCK_JUMP_DAYS = environment.whole_number("CMMS_CLOCK_JUMP_DAYS", default=0 if DEMO else 28, most=3650)
# None is the data folder's `backups`.
BACKUP_DIR = environment.backup_dir()
BACKUP_HOUR = environment.whole_number("CMMS_BACKUP_HOUR", default=2, most=23)
BACKUP_KEEP = environment.whole_number("CMMS_BACKUP_KEEP", default=0 if DEMO else 7, most=3650)
DEBUG = False

_address = environment.base_url()
_secure = _address.scheme == "https"
BASE_URL = _address.geturl()
_host = f"[{_address.hostname}]" if ":" in str(_address.hostname) else _address.hostname
ALLOWED_HOSTS = [_host, "localhost", "127.0.0.1", "[::1]", *env.list("CMMS_ALLOWED_HOSTS", default=[])]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _secure
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _secure else None
SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = _secure
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_HSTS_SECONDS = 30 * 24 * 3600 if _secure else 0
# Entering browsers' preload lists cannot be taken back, and is for the domain's owner to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]
# Browsers share cookies between the ports of a host, where the demo may run beside the real thing.
SESSION_COOKIE_NAME = "fanal_demo_session" if DEMO else "fanal_session"

EMAIL_URL = os.environ.get("EMAIL_URL", "")
MAIL_HOST = _host
DEFAULT_FROM_EMAIL = os.environ.get("CMMS_MAIL_FROM") or f"Fanal <fanal@{_host}>"
if EMAIL_URL:
    globals().update(environment.mail_settings(EMAIL_URL))

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_tables2",
    "drf_spectacular",
    "rest_framework",
    "core.database",
    "core.access",
    "core.audit",
    "core.jobs",
    "core.attachments",
    "core.backup",
    "core.catalogues",
    "core.documents",
    "core.imports",
    "core.notifications",
    "core.numbering",
    "core.offline",
    "assets",
    "failures",
    "inventory",
    "workorders",
    "analytics",
]
MIDDLEWARE = [
    "core.middleware.ids.with_request_id",
    "core.middleware.access_log.log_access",
    "django.middleware.security.SecurityMiddleware",
    "core.ui.static_files.StaticFilesMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "core.middleware.redirects.leave_redirects_to_scripts",
    "core.middleware.sizes.refuse_large_bodies",
    "core.middleware.sizes.refuse_partial_bodies",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "core.access.middleware.personal_settings",
    "core.pdf.middleware.ExplainMissingPango",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "cmms.urls"
WSGI_APPLICATION = "cmms.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "access.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# Not by address alone: a whole plant may share one.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_USERNAME_CALLABLE = "core.access.throttling.user_name"
AXES_LOCKOUT_CALLABLE = "core.access.throttling.locked_out"
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
CSRF_FAILURE_VIEW = "core.ui.views.stale_form"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        # Plotly styles its charts inline.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = presentation.LANGUAGE_CODE
LANGUAGES = presentation.LANGUAGES
LOCALE_PATHS = presentation.LOCALE_PATHS
TIME_ZONE = "UTC"

TEMPLATES = [
    presentation.template_engine(
        builtins=["django.templatetags.static", "core.ui.tags", "core.attachments.tags"],
        context_processors=[
            "django.template.context_processors.request",
            "django.contrib.auth.context_processors.auth",
            "django.contrib.messages.context_processors.messages",
            "core.ui.navigation.page_frame",
            "core.disk.space.disk_warning",
            "core.notifications.views.unread",
            "core.jobs.views.clock_warning",
            "core.backup.views.backup_warning",
            "core.offline.views.phone_owner",
        ],
    )
]
FORM_RENDERER = "core.ui.forms.Renderer"
STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_FINDERS: list[str] = []
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "core.ui.static_files.VersionedStorage"},
}
MEDIA_ROOT = DATA_DIR / "uploads"
WHITENOISE_MAX_AGE = 365 * 24 * 3600

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "core.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["core.api.rates.PersonalRate"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "core.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.errors.explain",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
API_CALLS_A_MINUTE = env.int("CMMS_API_CALLS_A_MINUTE", 1200)
SPECTACULAR_SETTINGS = {
    "TITLE": "Fanal",
    "DESCRIPTION": "Send `Authorization: Token …`. A time with no offset is in its site's zone.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Several records have a `kind`, a `state` or a `status`, each with its own values.
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": STATIC_URL + "vendor",
    "SWAGGER_UI_FAVICON_HREF": STATIC_URL + "icon.svg",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(request_id)s] %(name)s: %(message)s"}},
    "filters": {
        "ids": {"()": "core.middleware.ids.AddRequestId"},
        "secrets": {"()": "core.middleware.access_log.HideLinkSecrets"},
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["ids", "secrets"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "access": {"level": "INFO"},
        **{name: {"level": "ERROR"} for name in ("django.request", "fontTools", "waitress.queue")},
    },
}
