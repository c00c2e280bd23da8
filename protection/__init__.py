"""Where protection goes, and how traffic is passed through it. Plain Python, no Django."""

import compatibility  # noqa: F401
