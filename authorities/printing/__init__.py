"""Forms as PDF, in Fourfoot's own layout."""
