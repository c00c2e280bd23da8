"""Shift this process's clock by the offset in a file. `bench.faults` loads it in its server."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import time_machine


def _follow(file: Path) -> None:
    offset = 0.0
    with time_machine.travel(time.time()) as clock:
        while True:
            with suppress(OSError, ValueError):
                wanted = float(file.read_text())
                clock.shift(wanted - offset)
                offset = wanted
            time.sleep(0.2)


threading.Thread(target=_follow, args=[Path(os.environ["BENCH_CLOCK"])], daemon=True).start()
