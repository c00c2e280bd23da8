"""Reads authorities and their neighbours. Nothing here writes."""
