"""The product's settings in a folder of their own. EMUPLAN_TEST_POSTGRES=1 moves them to PostgreSQL and Redis."""

import atexit
import os
import shutil
import tempfile

# Never a developer's own data or servers.
for name in [name for name in os.environ if name.startswith("EMUPLAN_") and not name.startswith("EMUPLAN_TEST_")]:
    del os.environ[name]
os.environ.pop("DATABASE_URL", None)
os.environ.pop("REDIS_URL", None)
os.environ["EMUPLAN_DATA"] = tempfile.mkdtemp(prefix="emuplan-tests-")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop running
atexit.register(shutil.rmtree, os.environ["EMUPLAN_DATA"], ignore_errors=True)

from emuweb.settings import *  # noqa: E402, F403
from emuweb.settings import DATA_DIR, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would list every static file
DATABASES["default"]["CONN_MAX_AGE"] = 0

if os.environ.get("EMUPLAN_TEST_POSTGRES"):
    # tests.web_fixtures starts the server and fills in its address. Until then, this one leads nowhere.
    DATABASES["default"] = {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": "postgres",
        "USER": "emuplan",
        "HOST": str(DATA_DIR),
    }
else:
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}  # a file, as in use
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
