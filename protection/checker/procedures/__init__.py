"""The checker's registry of procedures. It is separate from the planner's, to stay independent.

To add one, write a subclass of `Checks` in a module here and list it in `CHECKS`.
"""

from protection.checker.procedures.anpr702 import Anpr702
from protection.checker.procedures.base import Checks
from protection.checker.procedures.np04 import Np04
from protection.checker.procedures.npr701 import Npr701
from protection.checker.procedures.npr702 import Npr702
from protection.checker.procedures.npr720 import Npr720

CHECKS: dict[str, type[Checks]] = {
    "npr702": Npr702,
    "anpr702": Anpr702,
    "np04": Np04,
    "npr701": Npr701,
    "npr720": Npr720,
}
