"""The record as an auditor uses it: proof, search, stories, the past, and evidence."""

import compatibility  # noqa: F401
