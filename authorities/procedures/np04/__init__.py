"""NP04: a Track Work Authority on a heavy-haul line, with a Rail Controller and locked signs."""
