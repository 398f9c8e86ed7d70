"""Timing on a shared host, whose speed keeps changing."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def in_turns(*sides: Callable[[], float], rounds: int = 7) -> list[float]:
    """Each side's median over rounds in which they alternate."""
    results = [[side() for side in sides] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*results, strict=True)]
