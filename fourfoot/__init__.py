"""The project: settings, URLs, Celery, the command line and the embedded runtime."""

import compatibility  # noqa: F401
