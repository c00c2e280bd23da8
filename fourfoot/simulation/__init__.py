"""A seeded simulation: simulated people use the real commands, and a model checks each answer."""
