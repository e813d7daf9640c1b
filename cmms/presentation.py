"""The settings that wording and templates need: all that a study of a file runs on."""

from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent
# An editable install also holds a copy of the templates, which goes stale: the checkout's come first.
IN_CHECKOUT = (PACKAGE.parent / "manage.py").exists() and (PACKAGE.parent / "templates").is_dir()
TEMPLATE_DIR = PACKAGE.parent / "templates" if IN_CHECKOUT else PACKAGE / "templates"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("fr", "Français")]
LOCALE_PATHS = [PACKAGE / "locale"]


def template_engine(**options: Any) -> dict[str, Any]:
    builtins = [
        "django.templatetags.i18n",
        "core.ui.figures",
        "core.charts.tags",
        *options.pop("builtins", []),
    ]
    return {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {"builtins": builtins, **options},
    }


def set_up_without_database() -> None:
    import django
    from django.conf import settings

    if not settings.configured:
        settings.configure(
            LANGUAGE_CODE=LANGUAGE_CODE,
            LANGUAGES=LANGUAGES,
            LOCALE_PATHS=LOCALE_PATHS,
            TEMPLATES=[template_engine()],
            TIME_ZONE=None,
        )
        django.setup()
