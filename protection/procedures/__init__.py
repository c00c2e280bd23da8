"""Each procedure's rules for placing protection."""

from protection.procedures.base import Rules
from protection.procedures.npr702 import Npr702

RULES: dict[str, type[Rules]] = {"npr702": Npr702}
