#!/usr/bin/env python
"""Django's command line, with the embedded PostgreSQL running for as long as the command does."""

import os
import sys

from django.core.management import execute_from_command_line

from fourfoot.runtime import postgres, schema
from fourfoot.runtime.errors import StartupError
from fourfoot.runtime.lease import configured_server


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fourfoot.settings")
    # For dbshell, on a machine with no psql of its own.
    os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), str(postgres.programs())])
    with configured_server():
        execute_from_command_line(sys.argv)
        if sys.argv[1:2] == ["migrate"]:
            with schema.locked():
                schema.grant()


if __name__ == "__main__":
    try:
        main()
    except StartupError as error:
        sys.exit(f"Error: {error}")
