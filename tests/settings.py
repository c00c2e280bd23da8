"""The real settings, on a throwaway data folder that belongs to this test run alone."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith("FOURFOOT_")]:
    del os.environ[_name]
os.environ.pop("DATABASE_URL", None)
os.environ["FOURFOOT_DATA"] = tempfile.mkdtemp(prefix="fourfoot-test-")
atexit.register(shutil.rmtree, os.environ["FOURFOOT_DATA"], ignore_errors=True)

from fourfoot.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Or every new test client would begin by listing all the static files.
WHITENOISE_AUTOREFRESH = True
