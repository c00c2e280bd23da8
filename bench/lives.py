"""Measure step throughput against pgbench, memory and restart time: `python -m bench.lives`."""

import argparse
import statistics
import subprocess
import sys
import time

from bench.figures import Figure, judge, p95, say
from bench.serving import own_processes, serving, started

CLIENTS, WARMING_S = 8, 10
LEAST_SHARE, MOST_P95_MS, MOST_START_S, MOST_GROWTH = 0.10, 100, 10, 1.10
UNLIMITED = {"FOURFOOT_REQUESTS_A_MINUTE": "1000000"}


def _megabytes() -> float:
    return float(sum(one.memory_info().rss for one in own_processes("web", "worker", "beat")) / 1e6)


def _speed(port: int, seconds: int) -> list[Figure]:
    from bench.baseline import bytes_an_answer, transactions_a_second
    from bench.shift import Shift
    from bench.working import at_work, hire

    clients = hire(Shift(0, 1), port, CLIENTS)
    with at_work(clients):
        time.sleep(WARMING_S)
        began = time.perf_counter()
        time.sleep(seconds)
    took = [
        one.ms for client in clients for one in client.answers if began <= one.at < began + seconds
    ]
    rate, floor = len(took) / seconds, transactions_a_second(CLIENTS, min(seconds, 15))
    say(f"{rate:.0f} steps a second, {rate / floor:.1%} of pgbench's {floor:.0f}")
    say(f"{bytes_an_answer():.0f} bytes are kept for each answer")
    say(f"a step: p50 {statistics.median(took):.0f} ms, p95 {p95(took):.0f} ms")
    return [
        Figure("pgbench's rate over ours", floor / rate, 1 / LEAST_SHARE),
        Figure("step p95, ms", p95(took), MOST_P95_MS, ("pgbench's mean", 1000 * CLIENTS / floor)),
    ]


def _memory(port: int, minutes: int, pause_s: float) -> list[Figure]:
    """Growth of memory: the last third of the run over the middle third. The first is warm-up."""
    from bench.shift import Shift
    from bench.working import at_work, hire

    clients, samples = hire(Shift(0, 1), port, CLIENTS, pause_s), []
    with at_work(clients) as require_running:
        for _ in range(6 * minutes):
            time.sleep(10)
            require_running()
            samples.append(_megabytes())
    third = len(samples) // 3
    means = [statistics.mean(samples[n * third :][:third]) for n in range(3)]
    steps = sum(len(client.answers) for client in clients)
    say(f"{steps} steps in {minutes} minutes. MB in each third: {[round(one) for one in means]}")
    return [Figure("growth of memory", means[2] / means[1], MOST_GROWTH)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=40, help="of full speed; 0 to leave it out")
    parser.add_argument("--minutes", type=int, default=30, help="of steady load; 0 to leave it out")
    parser.add_argument("--pause", type=float, default=1, help="between a client's steady steps")
    options = parser.parse_args()
    if options.seconds and options.minutes:
        # Django is set up once in a process, and each part needs a railway of its own.
        parts = (["--minutes", "0"], ["--seconds", "0"])
        runs = [
            subprocess.run([sys.executable, "-m", "bench.lives", *sys.argv[1:], *one])
            for one in parts
        ]
        return max(run.returncode for run in runs)
    with serving(**UNLIMITED) as port:
        if options.minutes:
            return judge(_memory(port, options.minutes, options.pause))
        targets = _speed(port, options.seconds)
        from django.db import connection

        connection.close()
        (server,) = own_processes("serve")
        server.terminate()
        server.wait()
        began = time.perf_counter()
        with started(port):
            return judge(
                [*targets, Figure("a second start, s", time.perf_counter() - began, MOST_START_S)]
            )


if __name__ == "__main__":
    sys.exit(main())
