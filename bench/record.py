"""Search, export and verify a million entries: `python -m bench.record`."""

import argparse
import os
import sys
from pathlib import Path

from bench.figures import judge, say
from bench.serving import serving

MOST_SEARCH_MS, MOST_MB = 200, 300
# 20,000 entries a second.
MOST_MICROSECONDS = 50


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with serving() as port:
        from bench.auditing import prepare, time_command, time_searches

        slowest = time_searches(port, prepare(options.entries, options.seed))
        file = Path(os.environ["FOURFOOT_DATA"]) / "export.jsonl"
        commands = {
            "export": ("export", "--out", file),
            "verify an export": ("verify", file),
            "verify live": ("verify",),
        }
        runs = {name: time_command(name, *arguments) for name, arguments in commands.items()}
        say(f"export: {file.stat().st_size / 1e9:.2f} GB")
    # The live check also replays every authority, and has only the target for memory.
    rated = {name: 1e6 / run.per_second for name, run in runs.items() if name != "verify live"}
    return judge(
        (
            ("slowest search p95, ms", slowest, MOST_SEARCH_MS),
            *((f"{name}, µs an entry", each, MOST_MICROSECONDS) for name, each in rated.items()),
            *((f"{name}, MB", run.megabytes, MOST_MB) for name, run in runs.items()),
        )
    )


if __name__ == "__main__":
    sys.exit(main())
