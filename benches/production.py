"""The service under a production line's conditions. With TEST_DATABASE_URL it runs on Postgres."""

import argparse
import os
import statistics
import subprocess
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from load import requests_a_second
from performance import CHI2, SCORE, dataset, seconds, test_run, training_runs
from service import Client, Service, encode, serving

DATABASE_URL = os.environ.get("TEST_DATABASE_URL", "")


def prepare(service: Service) -> None:
    service.upload("vdp", dataset(training_runs(30, 8)))
    service.train("vdp", CHI2)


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
        prepare(service)
        runs = training_runs(5000, 2)
        for batch in range(arguments.scores // len(runs)):
            tagged = [{"states": run, "serial": f"{batch}-{place}"} for place, run in enumerate(runs)]
            service.score_all("vdp", tagged, {"record": True, "station": f"bench-{batch % 8}"})
        if DATABASE_URL:
            # What autovacuum would have done by the time a line has made this many.
            subprocess.run(
                [Path(os.environ["TEST_POSTGRES_BIN"], "psql"), DATABASE_URL, "-qc", "VACUUM ANALYZE"],
                check=True,
            )
        client, early = Client(service.port), round(1000 * time.time()) - 30_000
        filters = ["", "model=vdp&passed=false", "serial=3-7", "station=bench-0", f"to={early}", "mark=bad"]
        for path in [f"/v1/scores?{own}" for own in filters] + [
            f"/v1/models/vdp/{route}" for route in ("drift", "feedback", "stats")
        ]:
            took = seconds(partial(client.call, "GET", path), 3)
            print(f"{1e3 * took:8.1f} ms  {path}")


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


def main() -> None:
    studies: dict[str, Callable[[argparse.Namespace], None]] = {
        study.__name__: study for study in (soak, lists, chunks)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--scores", type=int, default=1_000_000)
    arguments = parser.parse_args()
    studies[arguments.study](arguments)


if __name__ == "__main__":
    main()
