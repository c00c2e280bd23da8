"""Time a step to 1,000 open screens, and a desk with 200 authorities: `python -m bench.screens`."""

import argparse
import sys

from bench.figures import Figure, judge, p95
from bench.serving import serving

MOST_P95_MS = 300
MOST_CONNECTIONS = 20
MOST_DESK_MS = 300


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=60, choices=range(2, 201), metavar="2..200")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with serving() as port:
        from bench.watching import measure

        figures = measure(port, options.steps, options.seed)
    bare = ("/healthz", p95(figures.bare_ms))
    return judge(
        [
            Figure(
                "step to page p95, ms",
                p95(figures.page_ms),
                MOST_P95_MS,
                ("step to event", p95(figures.event_ms)),
            ),
            Figure("database connections", figures.connections, MOST_CONNECTIONS),
            Figure("desk p95, ms", p95(figures.desk_ms), MOST_DESK_MS, bare),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
