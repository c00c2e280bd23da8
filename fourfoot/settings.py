"""Settings. What differs between installations comes from the environment or the data folder."""

import os
from pathlib import Path

from fourfoot.runtime import config

_PACKAGE = Path(__file__).resolve().parent
# The wheel carries templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = False
DEMO = os.environ.get("FOURFOOT_DEMO") == "1"
SECRET_KEY = config.secret_key()
ALLOWED_HOSTS = config.allowed_hosts()
DATABASES = {"default": config.database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "people",
    "records",
    "network",
    "authorities",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fourfoot.middleware.guard_pages",
    "fourfoot.middleware.answer_scripts",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fourfoot.demo.middleware.act_as",
]
ROOT_URLCONF = "fourfoot.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "fourfoot.context.page",
            ]
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "people.User"
AUTHENTICATION_BACKENDS = ["people.sessions.Accounts"]
SESSION_ENGINE = "people.sessions"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
SESSION_COOKIE_AGE = 14 * 60 * 60
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 1024

PRIVATE_NETWORKS = config.private_networks()
# Whom a push service may write to about this server's pushes.
PUSH_CONTACT = os.environ.get("FOURFOOT_PUSH_CONTACT", "mailto:fourfoot@example.org")

RECORD_KEYS = config.data_folder() / "keys"
EXTRACTS = config.data_folder() / "extracts"
CHECKPOINT_FOLDER = config.checkpoint_folder()
CHECKPOINT_WEBHOOK = os.environ.get("FOURFOOT_CHECKPOINT_WEBHOOK", "")

LANGUAGE_CODE = "en-au"
USE_I18N = False
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["people.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "authorities.api.naming.NamedByRoute",
    "EXCEPTION_HANDLER": "authorities.api.problems.as_problem",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Fourfoot API",
    "DESCRIPTION": "Plan, request and work through work-on-track authorities.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        # A refusal is an ordinary answer, and the record already has it.
        "django.request": {"level": "ERROR"},
        # It warns of each table of a font that a PDF has no use for.
        "fontTools.subset": {"level": "ERROR"},
    },
}
