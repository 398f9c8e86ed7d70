"""The service under more load than it can take. With TEST_DATABASE_URL it runs on Postgres.

python benches/overload.py memory|training
"""

import argparse
import gzip
import http.client
import os
import re
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from performance import CHI2, SCORE, dataset, test_run, training_runs
from service import Service, encode, serving
from timing import seconds

DATABASE_URL = os.environ.get("TEST_DATABASE_URL", "")
CLIENTS = 16
BODY_BYTES = 125 << 20


def prepare(service: Service) -> None:
    service.upload("vdp", dataset(training_runs(30, 8)))
    service.train("vdp", CHI2)
    service.upload("auto", dataset(training_runs(30, 50)))
    service.train("auto")


def table(rows: int, digits: int, rows_a_run: int = 0) -> bytes:
    """Up to the limit on a body's size."""
    values = np.random.default_rng(0).normal(size=(1000, 2))
    lines = [f"{a:.{digits}f},{b:.{digits}f}\n".encode() for a, b in values]
    if not rows_a_run:
        return b"x1,x2\n" + b"".join(lines) * min(rows // 1000, BODY_BYTES // len(b"".join(lines)))
    runs = ((b"%d," % run).join([b"", *lines[:rows_a_run]]) for run in range(rows // rows_a_run))
    return b"run,x1,x2\n" + b"".join(runs)


def bodies() -> Iterator[tuple[str, str, bytes]]:
    largest = table(10**9, 16)
    yield "Upload, 125 MB", "/v1/datasets?name=d{}", largest
    yield "Upload, 125 MB of one-digit numbers", "/v1/datasets?name=d{}", table(10**9, 0)
    yield "Upload, 125 MB as gzip", "/v1/datasets?name=d{}", gzip.compress(largest, 1)
    yield "Score, 125 MB", "/v1/models/auto/score?record=false", largest
    yield "Score, a million samples", "/v1/models/auto/score", table(10**6, 16)
    yield "The same with `chi2`", SCORE, table(10**6, 16)
    yield "Batch, 2,500 runs", "/v1/models/auto/score-batch", table(2_500_000, 16, 1000)
    yield "Batch, 30,000 runs", "/v1/models/vdp/score-batch", table(600_000, 16, 20)


def send_and_discard(port: int, path: str, body: bytes) -> tuple[int, float]:
    connection, started = http.client.HTTPConnection("127.0.0.1", port), time.perf_counter()
    connection.request("POST", path, body)
    response = connection.getresponse()
    while response.read(1 << 20):
        pass
    return response.status, time.perf_counter() - started


def memory() -> None:
    """Sixteen clients send the same large body at once, while a bench scores short runs."""
    short = encode(test_run(20))
    for name, path, body in bodies():
        with serving(DATABASE_URL) as service, ThreadPoolExecutor(CLIENTS) as pool:
            for old in ("vdp", "auto"):
                service.send("DELETE", f"/v1/models/{old}")
            prepare(service)
            paths = [path.format(f"{time.time_ns()}-{client}") for client in range(CLIENTS)]
            pending = [pool.submit(send_and_discard, service.port, own, body) for own in paths]
            bench = []
            while not all(request.done() for request in pending):
                bench.append(send_and_discard(service.port, SCORE, short))
                time.sleep(0.05)
            large = [request.result() for request in pending]
            print(f"{name}: {service.peak_megabytes():.0f} MB", end="")
            for kind, answers in (("large", large), ("short", bench)):
                statuses = dict(Counter(status for status, _ in answers))
                print(f"; {kind} {statuses} within {max(took for _, took in answers):.2f} s", end="")
            print(flush=True)


@contextmanager
def full_load(service: Service) -> Iterator[list[float]]:
    """Recorded short runs from wrk. Afterwards the list holds the 99th percentile of their seconds."""
    with tempfile.TemporaryDirectory() as folder:
        script, percentile = Path(folder) / "post.lua", list[float]()
        script.write_text(f'wrk.method = "POST"\nwrk.body = [==[{encode(test_run(20)).decode()}]==]\n')
        command = ["wrk", "-t1", "-c32", "-d120s", "--latency", f"--script={script}", service.url(SCORE)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            yield percentile
            process.send_signal(2)
            found = re.search(r"99%\s+([\d.]+)(\w+)", process.communicate()[0])
        assert found is not None
        percentile.append(float(found[1]) * {"us": 1e-6, "ms": 1e-3, "s": 1.0}[found[2]])


def training() -> None:
    """Training and scoring, each alone and then together."""
    with serving(DATABASE_URL) as service:
        prepare(service)
        service.upload("busy", dataset(training_runs(1000, 100)))
        for _ in range(3):
            quiet = seconds(lambda: service.train("busy"))
            with full_load(service) as alone:
                time.sleep(4)
            with full_load(service) as together:
                busy = seconds(lambda: service.train("busy"))
            print(
                f"Training {quiet:.1f} -> {busy:.1f} s ({busy / quiet:.1f} times); "
                f"p99 {1e3 * alone[0]:.1f} -> {1e3 * together[0]:.1f} ms "
                f"({together[0] / alone[0]:.1f} times)",
                flush=True,
            )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (memory, training)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    studies[parser.parse_args().study]()
