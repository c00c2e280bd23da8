"""The registry of procedures for the planner, the cards and the drawings.

To add one, write a subclass of `Rules` in a module here and list it in `RULES`. The checker has a
separate registry, in `protection.checker.procedures`.
"""

from protection.procedures.anpr702 import Anpr702
from protection.procedures.base import Rules
from protection.procedures.handsignallers import HandsignallerRules
from protection.procedures.np04 import Np04
from protection.procedures.npr701 import Npr701
from protection.procedures.npr702 import Npr702
from protection.procedures.npr720 import Npr720

__all__ = ["RULES", "HandsignallerRules", "Rules", "handsignaller_rules"]

RULES: dict[str, type[Rules]] = {
    "npr702": Npr702,
    "anpr702": Anpr702,
    "np04": Np04,
    "npr701": Npr701,
    "npr720": Npr720,
}


def handsignaller_rules(procedure: str) -> type[HandsignallerRules]:
    """Raises LookupError for an unknown id, or a procedure that has no Handsignallers."""
    rules = RULES[procedure]
    if not issubclass(rules, HandsignallerRules):
        raise LookupError(f"{rules.title} has no Handsignallers to pass traffic.")
    return rules
