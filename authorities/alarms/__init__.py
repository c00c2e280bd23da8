"""Deadlines, the alarms that sound at a desk, and the heartbeat of the worker that raises them."""
