"""One package for each procedure. `shared` has the steps that they have in common."""

from authorities.procedures.anpr702.workflow import Anpr702
from authorities.procedures.np04.notice import OperatingNotice
from authorities.procedures.np04.workflow import Np04
from authorities.procedures.npr701.workflow import Npr701
from authorities.procedures.npr702.workflow import Npr702
from authorities.procedures.npr720.workflow import Npr720

__all__ = ["Anpr702", "Np04", "Npr701", "Npr702", "Npr720", "OperatingNotice"]
