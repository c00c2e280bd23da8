"""One module for each procedure. `shared` has the steps that they have in common."""

from authorities.procedures.anpr702 import Anpr702
from authorities.procedures.np04 import Np04
from authorities.procedures.np04_notice import OperatingNotice
from authorities.procedures.npr701 import Npr701
from authorities.procedures.npr702 import Npr702
from authorities.procedures.npr720 import Npr720

__all__ = ["Anpr702", "Np04", "Npr701", "Npr702", "Npr720", "OperatingNotice"]
