"""The project: settings, URLs, Celery, the command line and the embedded runtime."""
