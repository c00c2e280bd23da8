"""One module for each procedure, and one for each group of steps that they share."""

from authorities.procedures.npr702 import Npr702

__all__ = ["Npr702"]
