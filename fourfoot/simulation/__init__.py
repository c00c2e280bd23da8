"""People who work a railway through the real commands, and a model of what should happen."""
