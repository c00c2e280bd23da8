"""Turns the fields and checks of a step into a web form, and reads the answers back."""
