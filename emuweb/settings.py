"""Settings for every set-up. docs/administrator/operations.md lists the environment variables."""

from typing import Any

from emuweb import environment
from emuweb.api.config import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401

DATA_DIR = environment.data_folder()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = environment.flag("EMUPLAN_DEBUG")
PUBLIC = environment.public_address()

APPS = [
    "accounts",
    "operations",
    "tables",
    "network",
    "fleet",
    "timetables",
    "imports",
    "planning",
    "runs",
    "days",
    "readings",
    "maintenance",
    "disruptions",
    "studies",
    "plans",
    "workbench",
    "yard",
    "reports",
    "handovers",
    "whereabouts",
    "manual",
    "api",
]
INSTALLED_APPS = [
    *(f"emuweb.{app}" for app in APPS),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "emuweb.operations.middleware.content_security_policy",
    "emuweb.operations.proxies.name_the_setting",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "emuweb.operations.middleware.log_requests",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "emuweb.accounts.middleware.AccessMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "emuweb.urls"
WSGI_APPLICATION = "emuweb.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "emuweb.accounts.roles.permissions",
                "emuweb.operations.workers.status",
            ]
        },
    }
]
# The address changes with the files, so browsers may keep them and an upgrade never mixes old scripts with new pages.
STATIC_URL = f"{PUBLIC.prefix}/static/{environment.static_digest()}/"
STATICFILES_DIRS = [environment.ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # no collecting step
WHITENOISE_MAX_AGE = 0 if DEBUG else 365 * 24 * 3600

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 2**20  # a national timetable, pasted or as JSON
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # one tick for each train that has run

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = environment.time_zone()
USE_TZ = False  # the database and the pages hold the railway's local time

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "days:today"
LOGOUT_REDIRECT_URL = LOGIN_URL

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("EMUPLAN_HOSTS")]
ALLOWED_HOSTS += [PUBLIC.host] if PUBLIC.host else []
CSRF_TRUSTED_ORIGINS = [PUBLIC.origin] if PUBLIC.origin else []
CSRF_FAILURE_VIEW = "emuweb.operations.proxies.refused_form"
FORCE_SCRIPT_NAME = PUBLIC.prefix or None
SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = LANGUAGE_COOKIE_PATH = f"{PUBLIC.prefix}/"
BEHIND_HTTPS = PUBLIC.origin.startswith("https:") if PUBLIC.origin else environment.flag("EMUPLAN_HTTPS")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if BEHIND_HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if BEHIND_HTTPS else None
SECURE_REDIRECT_EXEMPT = [f"^({PUBLIC.prefix[1:]}/)?(healthz|readyz)$"]

REDIS_URL = environment.redis_url()
CELERY_BROKER_URL = REDIS_URL or "filesystem://localhost//"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    # A Redis that hangs must not hang a request. The run is in the database, and is sent again later.
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "socket_connect_timeout": 2,
        "socket_timeout": 2,
        "socket_keepalive": True,
        "max_retries": 0,
        "ack_emulation": False,  # or a worker whose acknowledgement timed out would never take another run
    }
else:
    CELERY_BROKER_TRANSPORT = "emuweb.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(DATA_DIR / "queue"),
        "data_folder_out": str(DATA_DIR / "queue"),
        "polling_interval": 0.05,
    }
CELERY_TASK_DEFAULT_QUEUE = "plans"
CELERY_TASK_IGNORE_RESULT = True  # results are rows in the database
CELERY_TASK_ACKS_LATE = True  # with a prefetch of one, a busy worker holds no run that another could start
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_REDIRECT_STDOUTS = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "emuweb.operations.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": []},
        "django.request": {"level": "ERROR"},  # each request has its line already
        "waitress": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
