"""Kill processes, cut connections, fail writes and move clocks: `python -m bench.faults`."""

import argparse
import sys
import tempfile
from pathlib import Path

from bench.figures import judge, say
from bench.serving import serving


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=104)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    stepped = Path(__file__).with_name("stepped_clock")
    with (
        tempfile.NamedTemporaryFile() as clock,
        # Each fault makes the server log errors, which would bury the figures.
        tempfile.NamedTemporaryFile(prefix="fourfoot-faults-", suffix=".log", delete=False) as log,
        serving(log, PYTHONPATH=str(stepped), BENCH_CLOCK=clock.name) as port,
    ):
        from bench.breaking import run

        say(f"The server's log is in {log.name}")
        return judge(run(port, Path(clock.name), options.faults, options.seed))


if __name__ == "__main__":
    sys.exit(main())
