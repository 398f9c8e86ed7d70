"""Times the reading of large files, and measures the memory that it takes.

python benches/files.py
"""

import io
import statistics
import time
from collections.abc import Callable

import nptdms
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray

from service import serving

Signals = dict[str, NDArray[np.float64]]
CHANNELS = 8
DT = 0.001
ROUNDS = 3


def table_of(signals: Signals) -> pa.Table:
    return pa.table({"t": np.arange(len(signals["s0"])) / round(1 / DT), **signals})


def write_tdms(signals: Signals, file: io.BytesIO) -> None:
    with nptdms.TdmsWriter(file) as writer:
        for start in range(0, len(signals["s0"]), 10_000):
            part = slice(start, start + 10_000)
            writer.write_segment(
                [
                    nptdms.ChannelObject("run", name, own[part], {"wf_increment": DT})
                    for name, own in signals.items()
                ]
            )


WRITERS: dict[str, Callable[[Signals, io.BytesIO], None]] = {
    "CSV": lambda signals, file: pyarrow.csv.write_csv(table_of(signals), file),
    "TDMS": write_tdms,
    "Parquet": lambda signals, file: pyarrow.parquet.write_table(table_of(signals), file),
}


def measure(body: bytes) -> tuple[float, float]:
    """The seconds and megabytes of a dry run, in a new process."""
    with serving(options=["--max-body-mb", "300"]) as service:
        idle, start = service.megabytes(), time.perf_counter()
        service.call("POST", "/v1/datasets?dry_run=true", body)
        return time.perf_counter() - start, service.peak_megabytes() - idle


def main() -> None:
    print("| Samples | Format | File | Time | Memory |\n|---|---|---|---|---|")
    for megabytes in (10, 100):
        rng, length = np.random.default_rng(0), (megabytes << 20) // (8 * CHANNELS)
        signals = {f"s{channel}": rng.normal(size=length) for channel in range(CHANNELS)}
        for name, write in WRITERS.items():
            write(signals, file := io.BytesIO())
            seconds, memory = map(
                statistics.median, zip(*(measure(file.getvalue()) for _ in range(ROUNDS)), strict=True)
            )
            print(
                f"| {megabytes} MB | {name} | {file.tell() >> 20} MB | {seconds:.2f} s | {memory:.0f} MB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
