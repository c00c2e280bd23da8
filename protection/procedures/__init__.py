"""Each procedure's rules for placing protection."""

from protection.procedures.anpr702 import Anpr702
from protection.procedures.base import Rules
from protection.procedures.np04 import Np04
from protection.procedures.npr701 import Npr701
from protection.procedures.npr702 import Npr702
from protection.procedures.npr720 import Npr720

RULES: dict[str, type[Rules]] = {
    "npr702": Npr702,
    "anpr702": Anpr702,
    "np04": Np04,
    "npr701": Npr701,
    "npr720": Npr720,
}
