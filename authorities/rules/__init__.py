"""The rules that procedures share, each enforced in one place."""
