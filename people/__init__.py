"""Accounts, roles, competencies and tokens."""
