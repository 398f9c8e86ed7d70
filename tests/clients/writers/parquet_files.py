"""Parquet, by pyarrow and pandas."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .common import START, durations, pick, saved, timed


def parquet(rng, signals, dt):
    columns = timed(signals, dt)
    if rng.random() < 0.5:
        stamps = np.datetime64("2026-03-01", "us") + np.round(1e6 * columns["t"]).astype("m8[us]")
        columns["t"] = pa.array(stamps).cast(pa.timestamp(pick(rng, "us", "ns"), pick(rng, None, "UTC")))
    elif rng.random() < 0.7:
        columns["t"] = durations(signals, dt, pick(rng, "ms", "us", "ns"))
    length = len(columns["t"])
    columns["state"] = [pick(rng, "running", "run-in", "idle", None) for _ in range(length)]
    has_dictionary = rng.random() < 0.5
    encodings = {
        name: pick(rng, "PLAIN", "BYTE_STREAM_SPLIT" if values.dtype.kind == "f" else "DELTA_BINARY_PACKED")
        for name, values in signals.items()
    } | {"state": pick(rng, "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY")}
    options = {
        "compression": pick(rng, "none", "snappy", "zstd", "gzip", "lz4"),
        "row_group_size": pick(rng, 17, 1000),
        "data_page_version": pick(rng, "1.0", "2.0"),
        "data_page_size": pick(rng, 64, None),
        "write_batch_size": 8,
        "use_dictionary": has_dictionary,
        "column_encoding": None if has_dictionary else encodings,
        "use_deprecated_int96_timestamps": rng.random() < 0.2,
    }
    return saved(lambda file: pq.write_table(pa.table(columns), file, **options)), signals


def time_index(rng, signals, dt):
    length, step = len(timed(signals, dt)["t"]), round(1000 * dt)
    name = pick(rng, None, "time", "since trigger")
    return pick(
        rng,
        pd.Index(durations(signals, dt, pick(rng, "ms", "us", "ns")), name=name),
        pd.Index(START + durations(signals, dt), name=name),
        pd.Index(timed(signals, dt)["t"], name=pick(rng, None, "t")),
        pd.RangeIndex(0, length * step, step, name=pick(rng, "time_ms", "Zeit [ms]")),
    )


def parquet_from_pandas(rng, signals, dt):
    frame = pd.DataFrame(signals)
    if rng.random() < 0.8:
        frame.index = time_index(rng, signals, dt)
    else:
        frame.attrs = pick(rng, {"fs": 1 / dt}, {"dt": 1000 * dt, "time_unit": "ms"})
    return saved(frame.to_parquet), signals


def pandas_runs(rng, runs, dt):
    index = pick(rng, lambda run: None, lambda run: durations(run, dt))
    frames = [pd.DataFrame(run if index(run) is not None else timed(run, dt), index(run)) for run in runs]
    numbers = range(len(runs))
    keys = pick(rng, [f"u{k}" for k in numbers], list(numbers), [(f"L{k // 2}", k % 2) for k in numbers])
    names = ["lot", "nest"] if isinstance(keys[0], tuple) else ["file"]
    return saved(pd.concat(frames, keys=keys, names=pick(rng, None, names)).to_parquet), runs
