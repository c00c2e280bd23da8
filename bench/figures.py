"""Percentiles, and the verdict on each figure beside its baseline."""

import csv
import statistics
import sys
import time
from collections import deque
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple


def p95(samples: list[float]) -> float:
    return statistics.quantiles(samples, n=20)[-1]


def say(line: str) -> None:
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


class Figure(NamedTuple):
    name: str
    value: float
    most: float
    # The simplest thing that does the same job, measured in the same run and unit: name and value.
    baseline: tuple[str, float] | None = None


def judge(figures: Sequence[Figure]) -> int:
    """Print each figure beside its target. Returns the exit status: 1 if any is missed."""
    for name, value, most, baseline in figures:
        beside = f". Baseline, {baseline[0]}: {baseline[1]:.3g}" if baseline else ""
        verdict = "met" if value <= most else "MISSED"
        say(f"{name}: {round(value, 2)}, at most {most}: {verdict}{beside}")
    return int(any(one.value > one.most for one in figures))


def seconds_to_split(sheet: Path) -> float:
    """The baseline for an import: CPU seconds to split a sheet into cells, checking nothing."""
    began = time.process_time()
    if sheet.suffix == ".xlsx":
        from openpyxl import load_workbook

        with closing(load_workbook(sheet, read_only=True)) as book:
            deque(book.worksheets[0].values, maxlen=0)
    else:
        with sheet.open(newline="", encoding="utf-8") as file:
            deque(csv.reader(file), maxlen=0)
    return time.process_time() - began
