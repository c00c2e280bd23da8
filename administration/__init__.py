"""What an administrator does: people, their roles and competencies, desks and settings."""

import compatibility  # noqa: F401
