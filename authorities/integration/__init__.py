"""Other systems: what they are told, and what they tell us. No step waits on any of it."""
