"""Readers for other programs' network files. Each gives the same rows as a network sheet."""

from network.importers.railjson import read_railjson
from network.importers.railml import read_railml

__all__ = ["read_railjson", "read_railml"]
