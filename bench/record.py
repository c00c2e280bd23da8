"""Search, export and verify a million entries: `python -m bench.record`."""

import argparse
import os
import sys
from pathlib import Path

from bench.browsing import time_page
from bench.figures import Figure, judge, p95, say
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
        from bench import auditing

        cookie = auditing.prepare(options.entries, options.seed)
        slowest = auditing.time_searches(port, cookie)
        plain = p95(time_page(port, "/networks/1/", cookie, auditing.FETCHES)[1])
        file = Path(os.environ["FOURFOOT_DATA"]) / "export.jsonl"
        commands = {
            "export": ("export", "--out", file),
            "verify an export": ("verify", file),
            "verify live": ("verify",),
        }
        runs = {
            name: auditing.time_command(name, *arguments) for name, arguments in commands.items()
        }
        say(f"export: {file.stat().st_size / 1e9:.2f} GB")
        # The live check also replays every authority, and has only the target for memory.
        floors = {
            "export": ("COPY", auditing.microseconds_to_copy()),
            "verify an export": ("parsing and hashing", auditing.microseconds_to_read(file)),
        }
    return judge(
        [
            Figure("slowest search p95, ms", slowest, MOST_SEARCH_MS, ("a network's page", plain)),
            *(
                Figure(
                    f"{name}, µs an entry", 1e6 / runs[name].per_second, MOST_MICROSECONDS, floor
                )
                for name, floor in floors.items()
            ),
            *(Figure(f"{name}, MB", run.megabytes, MOST_MB) for name, run in runs.items()),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
