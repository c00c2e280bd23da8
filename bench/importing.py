"""Time `fourfoot network import` at two sizes, ten times apart: `python -m bench.importing`."""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from bench.figures import Figure, judge, seconds_to_split
from network.export import as_csv, as_xlsx
from network.generating import generate

TARGET_ROWS = 100_000
MOST_S = 20
MOST_MEMORY_MB = 500
MOST_GROWTH = 12
# The generator adds whole districts, and must not overshoot the limit of a million rows.
_HEADROOM = 50
_WRITERS = {"csv": as_csv, "xlsx": as_xlsx}


@dataclass(frozen=True)
class Figures:
    wall_s: float
    cpu_s: float
    peak_mb: float


def write(path: Path, size: int, seed: int) -> int:
    assets = generate(size - _HEADROOM, seed)
    path.write_bytes(_WRITERS[path.suffix[1:]](assets))
    return len(assets)


def measure(sheet: Path, data: Path) -> Figures:
    """Time the whole import command, including starting and stopping Python and the database."""
    command = [sys.executable, "-m", "fourfoot", "network", "import", str(sheet)]
    command += ["--name", sheet.stem, "--procedures", "npr702", "--timezone", "UTC"]
    # Never a real server: a network cannot be taken out of the record again.
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    with tempfile.TemporaryFile() as said:
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, "--data", str(data)], stdout=said, stderr=said, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            raise SystemExit(f"The import failed:\n{said.read().decode()}")
    return Figures(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def run(folder: Path, size: int, format_: str, seed: int) -> Figures:
    sheet = folder / f"rows-{size}.{format_}"
    # Made in a process of its own: a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        rows = process.submit(write, sheet, size, seed).result()
    figures = measure(sheet, folder / "data")
    sys.stdout.write(
        f"{rows:>9,} rows, {sheet.stat().st_size / 2**20:5.1f} MB of {format_}: "
        f"{figures.wall_s:6.1f} s, {figures.cpu_s:6.1f} s CPU, peak {figures.peak_mb:5.0f} MB\n"
    )
    sys.stdout.flush()
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--format", choices=_WRITERS, default="csv")
    parser.add_argument("--quick", action="store_true", help="leave out the million rows")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sys.stdout.write("The first import also creates the database.\n")
        least = run(folder, 100, options.format, options.seed)
        small = run(folder, TARGET_ROWS, options.format, options.seed)
        split_s = seconds_to_split(folder / f"rows-{TARGET_ROWS}.{options.format}")
        targets = [
            Figure("time, s", small.wall_s, MOST_S, ("splitting the cells", split_s)),
            Figure("memory, MB", small.peak_mb, MOST_MEMORY_MB, ("100 rows", least.peak_mb)),
        ]
        if not options.quick:
            large = run(folder, 10 * TARGET_ROWS, options.format, options.seed)
            # Judged by CPU time: on a busy machine wall time measures the other programs.
            targets.append(Figure("growth of CPU time", large.cpu_s / small.cpu_s, MOST_GROWTH))
            targets.append(Figure("growth of memory", large.peak_mb / small.peak_mb, MOST_GROWTH))
    return judge(targets)


if __name__ == "__main__":
    sys.exit(main())
