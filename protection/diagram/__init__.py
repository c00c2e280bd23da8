"""A network as a diagram to browse, the same in words, and a search for places on it."""

from protection.diagram.search import find
from protection.diagram.view import View, view_at

__all__ = ["View", "find", "view_at"]
