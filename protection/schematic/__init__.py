"""A plan as a protection diagram, and the same in words."""

from protection.schematic.drawing import draw, draw_pages
from protection.schematic.words import in_words

__all__ = ["draw", "draw_pages", "in_words"]
