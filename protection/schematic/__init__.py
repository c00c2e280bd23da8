"""A plan as a protection diagram, and the same in words."""

from protection.schematic.drawing import draw
from protection.schematic.words import in_words

__all__ = ["draw", "in_words"]
