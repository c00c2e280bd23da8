"""`fourfoot verify`, in this process."""

from click.testing import CliRunner

from fourfoot.cli import main


def verify(*arguments):
    result = CliRunner().invoke(main, ["verify", *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, result.output
