"""Percentiles, and the verdict on each target."""

import statistics
import sys
from collections.abc import Sequence


def p95(samples: list[float]) -> float:
    return statistics.quantiles(samples, n=20)[-1]


def say(line: str) -> None:
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def judge(targets: Sequence[tuple[str, float, float]]) -> int:
    """Each is a name, what was measured and the most allowed. Returns the exit status."""
    for name, value, most in targets:
        say(f"{name}: {round(value, 2)}, at most {most}: {'met' if value <= most else 'MISSED'}")
    return int(any(value > most for _, value, most in targets))
