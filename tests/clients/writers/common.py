"""What the writers of several formats share."""

import io
import tempfile
from pathlib import Path

import numpy as np

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
START = np.datetime64("2026-03-01T12:00:00", "us")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def saved_by_name(write, ending):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"run.{ending}"
        write(str(path))
        return path.read_bytes()


def timed(signals, dt):
    return {"t": dt * np.arange(len(next(iter(signals.values())))), **signals}


def durations(signals, dt, unit="us"):
    return np.round(timed(signals, dt)["t"] / SECONDS_IN[unit]).astype(f"m8[{unit}]")


def timing_variables(rng, signals, dt):
    """The ways in which variables beside the signals give their times."""
    unit, t = pick(rng, *SECONDS_IN), timed(signals, dt)["t"]
    return pick(
        rng,
        {"t": t},
        {"time": t / SECONDS_IN[unit], "time_unit": unit},
        {"fs": 1 / dt, "operator": "Kim"},
        {"Ts": dt},
        {f"dt_{unit}": dt / SECONDS_IN[unit]},
        {"sample_rate": 1e-3 / dt, "sample_rate_unit": "kHz"},
    )


def numbered(matrix):
    return {f"x{place + 1}": column for place, column in enumerate(matrix.T)}


def with_an_extra_signal(rng, runs):
    odd = rng.integers(len(runs) + 1)
    extra = [{"ambient": next(iter(run.values()))} if place == odd else {} for place, run in enumerate(runs)]
    return [run | more for run, more in zip(runs, extra, strict=True)]
