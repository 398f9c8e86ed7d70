"""The service under a production line's conditions. With TEST_DATABASE_URL it runs on Postgres."""

import argparse
import os
import socket
import sqlite3
import statistics
import subprocess
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import numpy as np

from load import requests_a_second
from performance import CHI2, SCORE, dataset, test_run, training_runs
from service import Client, Json, Service, encode, serving
from timing import in_turns, seconds
from vibration import gearbox, upload, wav

DATABASE_URL = os.environ.get("TEST_DATABASE_URL", "")


def prepare(service: Service, settings: Json = CHI2) -> None:
    service.upload("vdp", dataset(training_runs(30, 8)))
    service.train("vdp", settings)


def soak(arguments: argparse.Namespace) -> None:
    """Short recorded runs from wrk, and more long ones than the queue holds."""
    statuses: Counter[int] = Counter()
    slowest: dict[int, float] = {}
    end = time.monotonic() + 60 * arguments.minutes
    long = encode({**test_run(1000), "steps": False, "record": False})

    def press(port: int) -> None:
        client = Client(port)
        while time.monotonic() < end:
            started = time.perf_counter()
            status, _ = client.send("POST", SCORE, long)
            statuses[status] += 1
            slowest[status] = max(slowest.get(status, 0), time.perf_counter() - started)
            time.sleep(1 if status == 429 else 0)

    with tempfile.TemporaryDirectory() as folder, serving(DATABASE_URL) as service:
        prepare(service)
        threads = [threading.Thread(target=press, args=[service.port]) for _ in range(100)]
        for thread in threads:
            thread.start()
        for minute in range(1, arguments.minutes + 1):
            rate = requests_a_second(service.url(SCORE), {**test_run(20), "serial": "soak"}, Path(folder), 60)
            print(
                f"minute {minute}: {rate:,.0f} short runs a second, {service.megabytes():.0f} MB", flush=True
            )
        for thread in threads:
            thread.join()
    for status, count in statuses.items():
        print(f"long runs: {count} times {status}, at worst after {slowest[status]:.2f} s")


def lists(arguments: argparse.Namespace) -> None:
    """Queries on a model with many scores."""
    with serving(DATABASE_URL) as service:
        prepare(service, {**CHI2, "limits": [{"name": "peak", "channel": "x1", "measure": "max", "high": 2}]})
        runs = training_runs(5000, 2)
        for batch in range(arguments.scores // len(runs)):
            tagged = [{"states": run, "serial": f"{batch}-{place}"} for place, run in enumerate(runs)]
            tags = {"station": f"bench-{batch % 8}", "labels": {"lot": str(batch % 10)}}
            service.score_all("vdp", tagged, {"record": True, **tags})
        if DATABASE_URL:
            # What autovacuum would have done by the time a line has made this many.
            subprocess.run(
                [Path(os.environ["TEST_POSTGRES_BIN"], "psql"), DATABASE_URL, "-qc", "VACUUM ANALYZE"],
                check=True,
            )
        client, early = Client(service.port), round(1000 * time.time()) - 30_000
        filters = ["", "model=vdp&passed=false", "serial=3-7", "station=bench-0", f"to={early}", "mark=bad"]
        routes = ["drift", "feedback", "masters", "stats?bucket=8h&tz=Europe/Berlin&day_starts=06:00"]
        routes += [route + own for own in ("", "?label=lot:3") for route in ("stats", "capability", "pareto")]
        filters += ["after=0", "after=0&serial=3-7"]
        for path in [f"/v1/scores?{own}" for own in filters] + [f"/v1/models/vdp/{own}" for own in routes]:
            took = seconds(partial(client.call, "GET", path), 3)
            print(f"{1e3 * took:8.1f} ms  {path}")


def webhook(_: argparse.Namespace) -> None:
    """Recorded scores a second, beside a receiver that takes connections and never answers."""
    options = ["--webhook-hosts", "127.0.0.1"]
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.create_server(("127.0.0.1", 0)) as receiver,
        serving(DATABASE_URL, options) as service,
    ):
        prepare(service)
        url = f"http://127.0.0.1:{receiver.getsockname()[1]}/events"

        def rate(body: Json, has_webhook: bool) -> float:
            service.send("DELETE", "/v1/webhooks/dead")
            if has_webhook:
                service.call("POST", "/v1/webhooks", {"name": "dead", "url": url, "events": ["score.failed"]})
                service.call("POST", SCORE, failing)
            return requests_a_second(service.url(SCORE), body, Path(folder), 3)

        passing, failing = ({**test_run(20), "alpha": alpha} for alpha in (1e-9, 1 - 1e-9))
        for name, body in (("no unit fails", passing), ("every unit fails", failing)):
            without, beside = in_turns(partial(rate, body, False), partial(rate, body, True), rounds=5)
            print(f"{name}: {without:,.0f} a second, and {beside:,.0f} with a dead receiver")


def chunks(_: argparse.Namespace) -> None:
    """The time for a chunk of ten samples, early and late in a live run."""
    with serving(DATABASE_URL) as service:
        prepare(service)
        run = test_run(110_000)
        stream = service.call("POST", "/v1/streams", {"model": "vdp", "noise": run["noise"]})["id"]

        def send(first: int, count: int) -> float:
            chunk = {"states": run["states"][first : first + count], "offset": first}
            return seconds(lambda: service.call("POST", f"/v1/streams/{stream}/samples", chunk))

        for first, count, following in ((0, 10, 1000), (1000, 128, 100_000), (100_000, 128, 101_280)):
            times = [send(first + 10 * chunk, 10) for chunk in range(count)]
            print(f"from sample {first}: {1e3 * statistics.median(times):.1f} ms")
            if following > first + 10 * count:
                send(first + 10 * count, following - first - 10 * count)


def storage(_: argparse.Namespace) -> None:
    """The room that a recorded score takes in SQLite, with its samples and without."""
    random = np.random.default_rng(0)
    for samples, scores in ((200, 500), (2000, 200), (50_000, 20)):
        with serving() as service:
            upload(service, 10, samples)
            service.train("gear")
            before = bytes_in_use(service.folder)
            for serial in range(scores):
                path = f"/v1/models/gear/score?serial={serial}&alpha=1e-9&steps=false"
                last = service.call("POST", path, wav(gearbox(random, samples)))["id"]
            whole = bytes_in_use(service.folder)
            with serving(options=["--sample-retention-days", "1e-8"], folder=service.folder):
                while service.send("GET", f"/v1/scores/{last}/run")[0] == 200:
                    time.sleep(0.5)
            sizes = [(size - before) / scores / 1e3 for size in (whole, bytes_in_use(service.folder))]
        print(f"3 channels of {samples:,} samples: {sizes[0]:,.1f} KB, and {sizes[1]:.1f} KB without them")


def bytes_in_use(folder: str) -> int:
    with closing(sqlite3.connect(Path(folder, "plumbline.db"))) as database:
        pages, free, size = (
            int(database.execute(f"PRAGMA {name}").fetchone()[0])
            for name in ("page_count", "freelist_count", "page_size")
        )
    return (pages - free) * size


def idle(_: argparse.Namespace) -> None:
    """The share of a core that the service takes while nothing happens."""

    def report(service: Service, state: str) -> None:
        time.sleep(10)
        before = service.processor_seconds()
        time.sleep(20)
        print(f"{state}: {(service.processor_seconds() - before) / 20:.1%} of a core")

    with serving(DATABASE_URL) as service:
        prepare(service)
        report(service, "one model")
        with ExitStack() as listeners:
            for _listener in range(500):
                stream = service.call("POST", "/v1/streams", {"model": "vdp"})["id"]
                connection = listeners.enter_context(closing(Client(service.port).connection))
                connection.request("GET", f"/v1/streams/{stream}/events")
            report(service, "500 listeners")
        file = service.send("GET", "/v1/models/vdp/versions/1/export")[1]
        for number in range(1000):
            service.call("POST", f"/v1/models/m{number}/import", file)
            service.call("PUT", f"/v1/models/m{number}/learning", {"every": 100})
        report(service, "1,000 schedules")


def main() -> None:
    studies: dict[str, Callable[[argparse.Namespace], None]] = {
        study.__name__: study for study in (soak, lists, webhook, chunks, storage, idle)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--scores", type=int, default=1_000_000)
    arguments = parser.parse_args()
    studies[arguments.study](arguments)


if __name__ == "__main__":
    main()
