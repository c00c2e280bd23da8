"""`fourfoot simulate` and `fourfoot partners`"""

import os
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

import click

from fourfoot.cli.database import data_option, database
from fourfoot.cli.errors import RefusedError, UnusableInputError
from fourfoot.cli.files import FILE, read_network

if TYPE_CHECKING:
    from fourfoot.simulation.physical import shift as physical
    from fourfoot.simulation.shift import Shift

# The day before daylight saving ends in the simulated railway's zone.
START = datetime(2030, 4, 6, tzinfo=UTC)
TURN_SECONDS = 4


@click.command()
@click.option("--seed", type=int, required=True, help="The same seed gives the same run.")
@click.option("--steps", type=click.IntRange(1, 10**7), default=2000, show_default=True)
@click.option(
    "--network", "file", type=FILE, help="Any readable network. Default: a generated one."
)
@click.option(
    "--into",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep it in this data folder, as history. Default: a folder that is thrown away.",
)
@click.option("--trains", is_flag=True, help="Run real trains among them, on a railway of its own.")
def simulate(
    seed: int, steps: int, file: Path | None, into: Path | None, trains: bool = False
) -> None:
    """Have simulated people work a railway, and check every answer and the database."""
    from fourfoot.runtime.lease import lease

    if trains and file:
        raise UnusableInputError("--trains has a railway of its own, and takes no --network.")
    assets = read_network(file).assets if file else None
    # Clear the settings, so that it cannot reach a real database, mail server or webhook.
    for name in [name for name in os.environ if name.startswith(("FOURFOOT_", "DATABASE_URL"))]:
        del os.environ[name]
    with ExitStack() as stack:
        folder = into or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fourfoot-")))
        if not into:
            stack.enter_context(lease(folder, durable=False))
        stack.enter_context(database(folder))
        from fourfoot.simulation import setting, sheets
        from fourfoot.simulation.physical import shift as physical
        from fourfoot.simulation.shift import Shift
        from network.models import Network
        from people.models import User

        if User.objects.filter(is_demo=False).exists():
            raise UnusableInputError(
                f"{folder} has real accounts, and nothing ever leaves a record."
            )
        name = f"Simulated {Network.objects.count() + 1} (fictional)"
        start = datetime.now(UTC) - timedelta(days=1, seconds=40 * steps) if into else START
        clock = stack.enter_context(setting.simulated_clock(start))
        if trains:
            return _run(physical.Shift(name, clock, seed), seed, steps)
        shift = Shift(*setting.staffed(name, assets or setting.generated(seed)), clock, seed)
        if not shift.gaps:
            raise UnusableInputError(
                "The network has no two signals over 600 m apart on one track."
            )
        if left_out := [code for code in shift.network.procedures if code not in sheets.PROCEDURES]:
            click.echo(f"Warning: the simulation has no sheet for {', '.join(left_out)}.", err=True)
        return _run(shift, seed, steps)


def _run(shift: "Shift | physical.Shift", seed: int, steps: int) -> None:
    from fourfoot.simulation.physical.running import RailwayError
    from fourfoot.simulation.referee import FailureError

    began, referee = time.monotonic(), shift.referee
    try:
        shift.run(steps)
        entries = referee.verify()
    # A crash in the product is a finding too, so print the steps that led to it.
    except Exception as error:
        why = (
            str(error) if isinstance(error, FailureError | RailwayError) else traceback.format_exc()
        )
        lines = [
            "The last steps:",
            *referee.lately,
            f"Every step on {referee.number}:",
            *referee.told[referee.number],
        ]
        click.echo("\n".join(lines), err=True)
        raise RefusedError(f"Seed {seed} fails at step {referee.steps}. {why}") from None
    seconds = time.monotonic() - began
    click.echo(
        f"Seed {seed}: {shift.steps} steps in {seconds:.0f} s, and {entries} entries verify."
    )
    click.echo(", ".join(f"{count} {name}" for name, count in sorted(shift.tally.items()) if count))
    kinds = Counter(name.split()[0] for name in referee.accepted)
    click.echo(
        f"Kinds of step accepted: {', '.join(f'{code} {n}' for code, n in sorted(kinds.items()))}"
    )


@click.command()
@click.argument("learner")
@data_option
def partners(learner: str, data: Path | None) -> None:
    """Play every part in the demonstration but LEARNER's, such as demo-signaller, until Ctrl-C."""
    with database(data), suppress(KeyboardInterrupt):
        from fourfoot.simulation.partners import take_a_turn
        from people.models import User

        user, rng = User.objects.filter(username=learner, is_demo=True).first(), Random()
        if user is None:
            raise UnusableInputError(
                f"{learner!r} is nobody in the demonstration. Run serve --demo first."
            )
        while True:
            for done in take_a_turn(user, rng):
                click.echo(done)
            time.sleep(TURN_SECONDS)
