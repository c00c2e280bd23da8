"""`python -m fourfoot` is the `fourfoot` command."""

from fourfoot.cli import main

main(prog_name="fourfoot")
