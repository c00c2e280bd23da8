"""NPR 701: a Track Occupancy Authority. Traffic is shut out, so it is never suspended."""
