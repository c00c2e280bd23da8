"""What every app may use to talk to PostgreSQL."""

import compatibility  # noqa: F401
