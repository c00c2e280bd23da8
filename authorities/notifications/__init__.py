"""Tells screens, people and other systems that something changed. No step waits on it."""
