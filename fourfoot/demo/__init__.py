"""The demonstration: a fictional railway, and one-click roles. Only with `serve --demo`."""
