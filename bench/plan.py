"""Time a checked plan, and loading a network, at two sizes: `python -m bench.plan`."""

import argparse
import multiprocessing
import random
import resource
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench.figures import Figure, judge, p95, seconds_to_split
from network.assets import Asset, Kind
from network.generating import DISTRICT_M, generate
from network.kilometres import format_km
from network.railway import Railway
from network.sheet import read_sheet, write_sheet
from protection.document import plan_document
from protection.plan import PlanRefusedError
from protection.request import PROCEDURES

SIZES = (10_000, 100_000)
MOST_P95_MS = 10
MOST_GROWTH = 1.5
MOST_LOAD_S = 5
MOST_MEMORY_MB = 500


@dataclass
class Figures:
    load_wall_s: float
    load_cpu_s: float
    split_s: float = 0
    peak_mb: float = 0
    refused: int = 0
    wall_ms: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    cpu_ms: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))


def requests_on(assets: list[Asset], count: int, seed: int) -> list[dict[str, Any]]:
    """Worksites anywhere on a main line but its first and last district, under each procedure."""
    rng = random.Random(seed)
    stations = [asset for asset in assets if asset.kind is Kind.PLATFORM][1:-1]
    found = []
    for station in rng.choices(stations, k=count):
        m = station.m - station.m % DISTRICT_M + rng.randrange(DISTRICT_M - 200)
        track = f"{station.line} {rng.choice(('Down', 'Up'))}"
        site = {"track": track, "from_km": format_km(m), "to_km": format_km(m + 200)}
        found += [{"procedure": procedure, "worksites": [site]} for procedure in PROCEDURES]
    return found


def measure(sheet: Path, requests: list[dict[str, Any]]) -> Figures:
    """Runs in a process of its own, so that the peak memory is this network's alone."""
    wall, cpu = time.perf_counter(), time.process_time()
    read = read_sheet(sheet.read_bytes())
    if read.findings.errors:
        raise ValueError(f"The generated sheet has errors: {read.findings.errors[:3]}")
    railway = Railway("Bench", read.assets)
    figures = Figures(time.perf_counter() - wall, time.process_time() - cpu)
    for request in requests:
        wall, cpu = time.perf_counter(), time.process_time()
        try:
            plan_document(railway, request)
        except PlanRefusedError:
            figures.refused += 1
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        for group in (request["procedure"], "all"):
            figures.wall_ms[group].append(1000 * wall)
            figures.cpu_ms[group].append(1000 * cpu)
    figures.split_s = seconds_to_split(sheet)
    figures.peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return figures


def run(size: int, count: int, seed: int) -> Figures:
    assets = generate(size, seed)
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder) / "network.csv"
        sheet.write_text(write_sheet(assets), encoding="utf-8")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            figures = process.submit(measure, sheet, requests_on(assets, count, seed)).result()
    lines = [
        f"{len(assets):,} assets: loaded in {figures.load_wall_s:.2f} s "
        f"({figures.load_cpu_s:.2f} s CPU), peak {figures.peak_mb:.0f} MB, "
        f"{figures.refused} of {len(figures.cpu_ms['all'])} plans refused",
        f"  {'ms':8} {'CPU p50':>8} {'CPU p95':>8} {'wall p50':>9} {'wall p95':>9}",
    ]
    for group in (*PROCEDURES, "all"):
        cpu, wall = figures.cpu_ms[group], figures.wall_ms[group]
        lines.append(
            f"  {group:8} {statistics.median(cpu):8.2f} {p95(cpu):8.2f} "
            f"{statistics.median(wall):9.2f} {p95(wall):9.2f}"
        )
    sys.stdout.write("\n".join(lines) + "\n")
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worksites", type=int, default=400, help="each under five procedures")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    small, large = (run(size, options.worksites, options.seed) for size in SIZES)
    # Judged by CPU time: on a busy machine wall time measures the other programs.
    slowest, smaller = (max(map(p95, one.cpu_ms.values())) for one in (large, small))
    tenth = "a tenth of the assets"
    return judge(
        [
            Figure("slowest p95, ms", slowest, MOST_P95_MS, (tenth, smaller)),
            Figure(
                "growth of p95", p95(large.cpu_ms["all"]) / p95(small.cpu_ms["all"]), MOST_GROWTH
            ),
            Figure(
                "load, s", large.load_cpu_s, MOST_LOAD_S, ("splitting the cells", large.split_s)
            ),
            Figure("peak memory, MB", large.peak_mb, MOST_MEMORY_MB, (tenth, small.peak_mb)),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
