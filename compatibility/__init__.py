"""Keeps released import paths and names working. Importing this package switches that on."""

import sys

from compatibility.finder import RenamedFinder

sys.meta_path.insert(0, RenamedFinder())
