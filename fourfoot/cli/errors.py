"""The two ways a command fails. Click prints the message to standard error, with no traceback."""

import click


class RefusedError(click.ClickException):
    exit_code = 1


class UnusableInputError(click.ClickException):
    exit_code = 2
