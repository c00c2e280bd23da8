"""The entry points through which people change authorities, desks and networks."""
