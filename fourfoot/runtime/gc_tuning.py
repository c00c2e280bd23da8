"""Python's garbage collector stops every thread, and a full pass walks every loaded network."""

import gc
import time

_FULL, _LONGEST_SECONDS = 2, 0.05
_began = 0.0


def keep_pauses_short() -> None:
    # A page, or a batch of entries, makes thousands of short-lived objects.
    gc.set_threshold(20_000)
    if _set_aside_what_lasts not in gc.callbacks:
        gc.callbacks.append(_set_aside_what_lasts)


def _set_aside_what_lasts(phase: str, info: dict[str, int]) -> None:
    """What outlives a slow pass is not walked again. It is still freed when nothing uses it,
    unless it is in a cycle."""
    global _began
    if phase == "start":
        _began = time.thread_time()
    elif info["generation"] == _FULL and time.thread_time() - _began > _LONGEST_SECONDS:
        gc.freeze()
