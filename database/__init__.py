"""What every app may use to talk to PostgreSQL."""
