"""NPR 720: protecting disabled traffic and obstructions. An emergency, not a booking."""
