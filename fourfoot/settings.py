"""Settings. What differs between installations comes from the environment or the data folder."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from fourfoot.runtime import config, options

_PACKAGE = Path(__file__).resolve().parent
# The wheel carries templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = False
DEMO = os.environ.get("FOURFOOT_DEMO") == "1"
SECRET_KEY = config.secret_key()
PUBLIC_URL = options.public_url()
ALLOWED_HOSTS = config.allowed_hosts() + (
    [urlsplit(PUBLIC_URL).hostname or ""] if PUBLIC_URL else []
)
DATABASES = {"default": config.database()}
# False sends every query through the plain ORM. See the package `database`.
FAST_QUERIES = options.one_of("FOURFOOT_QUERIES", "fast", "plain") == "fast"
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
    "fourfoot.middleware.trusted_proxy_middleware",
    "fourfoot.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "fourfoot.middleware.security_headers_middleware",
    "fourfoot.middleware.ajax_redirect_middleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fourfoot.demo.middleware.act_as",
    "people.unsent_forms.keep_unsent",
    "authorities.throttling.ThrottleMiddleware",
]
ROOT_URLCONF = "fourfoot.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "fourfoot.context_processors.page",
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
SESSION_COOKIE_AGE = options.number("FOURFOOT_SESSION_HOURS", 14, most=48) * 60 * 60
PASSWORD_RESET_TIMEOUT = 3 * 24 * 60 * 60
SECOND_FACTOR_ROLES = options.second_factor_roles()
SINGLE_SIGN_ON = options.single_sign_on()

PROXIES = config.address_ranges("FOURFOOT_PROXIES")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PUBLIC_URL.startswith("https:")
# Health and metrics probes come from inside, not through the proxy, so they may use plain HTTP.
SECURE_REDIRECT_EXEMPT = ["^(healthz|readyz|metrics)$"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT
X_FRAME_OPTIONS = "SAMEORIGIN" if DEMO else "DENY"

REQUESTS_A_MINUTE = options.number("FOURFOOT_REQUESTS_A_MINUTE", 3000, most=10**6)
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 1024

PRIVATE_NETWORKS = config.address_ranges("FOURFOOT_PRIVATE_NETWORKS")
# Whom a push service may write to about this server's pushes.
PUSH_CONTACT = os.environ.get("FOURFOOT_PUSH_CONTACT", "mailto:fourfoot@example.org")

MAIL = options.mail()
DEFAULT_FROM_EMAIL = options.text("FOURFOOT_EMAIL_FROM")
METRICS_TOKEN = options.text("FOURFOOT_METRICS_TOKEN")

RECORD_KEYS = config.data_folder() / "keys"
EXTRACTS = config.data_folder() / "extracts"
CHECKPOINT_FOLDER = config.checkpoint_folder()
CHECKPOINT_WEBHOOK = os.environ.get("FOURFOOT_CHECKPOINT_WEBHOOK", "")

LANGUAGE_CODE = "en-au"
USE_I18N = False
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["people.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["people.authentication.InScope"],
    "DEFAULT_THROTTLE_CLASSES": ["authorities.throttling.TokenThrottle"],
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
    "formatters": {"json": {"()": "fourfoot.logs.JsonLines"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "fourfoot.requests": {"level": options.one_of("FOURFOOT_LOG", "warning", "info").upper()},
        # A refusal is an ordinary answer, and the record already has it.
        "django.request": {"level": "ERROR"},
        # fontTools warns of each font table that a PDF has no use for.
        "fontTools.subset": {"level": "ERROR"},
    },
}
