"""Endless monitoring of logs: detection, false alarms and speed. With TEST_DATABASE_URL it runs on Postgres.

python benches/logs.py skab FOLDER | simulated | speed
"""

import argparse
import os
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from service import Client, Json, Service, encode, serving
from timing import seconds

Array = NDArray[np.float64]

DATABASE_URL = os.environ.get("TEST_DATABASE_URL", "")
BETWEEN = 1000
KINDS = ("steady", "random walk", "ramp", "daily cycle", "coloured noise", "switches", "50 channels")


def train(service: Service, log: Json | bytes) -> None:
    service.send("DELETE", "/v1/datasets/log")
    service.call("POST", "/v1/datasets?name=log", log)
    service.train("log")


def open_stream(client: Client) -> str:
    request = {"model": "log", "samples_between_false_alarms": BETWEEN, "steps": False}
    return f"/v1/streams/{client.call('POST', '/v1/streams', request)['id']}"


def watch(service: Service, log: Json | bytes) -> tuple[list[Json], NDArray[np.bool_]]:
    """The alarms, and `alarming` after each sample. Chunk sizes change neither."""
    path = open_stream(service)
    flags = np.zeros(service.call("POST", f"{path}/samples", log)["samples"], bool)
    alarms = service.call("GET", f"{path}/alarms?limit=1000")["items"]
    for alarm in alarms:
        flags[alarm["raised_at"] : alarm["cleared_at"] if alarm["cleared_at"] >= 0 else None] = True
    return alarms, flags


def split(file: Path, rows: int) -> tuple[bytes, bytes, list[bool]]:
    """A SKAB file's two parts without their labels, and which samples of the second are faulty."""
    cells = [line.split(";") for line in file.read_text().splitlines()]
    header, *lines = (";".join(row[:9]) for row in cells)
    first, second = ("\n".join([header, *part]).encode() for part in (lines[:rows], lines[rows:]))
    return first, second, [len(row) > 9 and float(row[9]) > 0 for row in cells[1 + rows :]]


def skab(service: Service, folder: Path) -> None:
    flagged, faulty = [], []
    for file in sorted(folder.glob("*.csv")):
        is_healthy = file.stem == "anomaly-free"
        first, second, labels = split(file, 4700 if is_healthy else 400)
        train(service, first)
        alarms, flags = watch(service, second)
        if is_healthy:
            print(f"healthy log: {len(alarms)} alarms in {len(flags)} samples, open {flags.mean():.1%}")
        else:
            flagged += list(flags)
            faulty += labels
    found, truth = np.array(flagged), np.array(faulty)
    f1 = 2 * (found & truth).sum() / (found.sum() + truth.sum())
    print(f"F1 {f1:.3f}, healthy flagged {found[~truth].mean():.1%}, missed {1 - found[truth].mean():.1%}")


def simulate(kind: str, samples: int, seed: int) -> Array:
    """Three hidden causes move all channels, each of which has noise of its own."""
    random, channels = np.random.default_rng(seed), 50 if kind == "50 channels" else 8

    def coloured(memory: float, count: int) -> Array:
        noise = random.normal(size=(samples, count))
        return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0))

    t = np.arange(samples)[:, None]
    log = coloured(0.9, 3) @ random.normal(size=(3, channels)) + 0.3 * coloured(0, channels)
    if kind == "random walk":
        log[:, :3] += 0.05 * coloured(0, 3).cumsum(axis=0)
    elif kind == "ramp":
        log[:, :3] += t / 2000 * random.normal(size=3)
    elif kind == "daily cycle":
        log += 3 * np.sin(2 * np.pi * t / 1440 + random.uniform(0, 6, channels))
    elif kind == "coloured noise":
        log += coloured(0.99, channels)
    elif kind == "switches":
        log[:, 0] = coloured(0.995, 1)[:, 0] > 0
        log[:, 1] += 2 * log[:, 0]
        log[:, 2] = (random.random(samples) < 0.001).cumsum() % 2
    return np.ascontiguousarray(log)


def faults(good: Array) -> dict[str, Array]:
    """Each begins at sample 300 of the last channel."""
    own, size = good[300:, -1], good[:, -1].std()
    changed = {
        "step": own + 4 * size,
        "drift": own + size * np.arange(len(own)) / 50,
        "stuck": np.full(len(own), own[0]),
        "relation": own[::-1],
    }
    return {name: np.c_[good[:, :-1], np.r_[good[:300, -1], values]] for name, values in changed.items()}


def simulated(service: Service, sets: int) -> None:
    for kind in KINDS:
        rates, shares, named = [], [], dict[str, int]()
        for seed in range(100, 100 + sets):
            log = simulate(kind, 25_000, seed)
            train(service, {"trajectories": [{"states": log[:5000]}]})
            alarms, flags = watch(service, {"states": log[5000:]})
            rates.append(len(alarms) * BETWEEN / len(flags))
            shares.append(flags.mean())
            for name, faulty in faults(log[5000:5800]).items():
                alarms = watch(service, {"states": np.ascontiguousarray(faulty)})[0]
                channels = [alarm["channel"] for alarm in alarms if alarm["raised_at"] >= 300]
                named[name] = named.get(name, 0) + (f"x{log.shape[1]}" in channels)
        print(
            f"{kind}: {np.mean(rates):.2f} times the rate ({min(rates):.2f} to {max(rates):.2f}), "
            f"open {np.mean(shares):.1%}; named of {sets}: {named}",
            flush=True,
        )


def speed(service: Service) -> None:
    wide = np.c_[simulate("50 channels", 2000, 0), simulate("steady", 2000, 1)[:, :2]].copy(order="C")
    train(service, {"trajectories": [{"states": wide[:1000]}]})
    send = partial(service.call, "POST", f"{open_stream(service)}/samples")
    times = [seconds(partial(send, {"states": wide[first : first + 5]})) for first in range(1000, 2000, 5)]
    print(f"5 samples of 52 channels: {1e3 * statistics.median(times):.1f} ms")

    log = simulate("steady", 105_000, 0)
    train(service, {"trajectories": [{"states": log[:5000]}]})
    chunks = [encode({"states": log[first : first + 100]}) for first in range(5000, 7000, 100)]

    def feed(_: int) -> None:
        client = Client(service.port)
        path = open_stream(client)
        for chunk in chunks:
            client.call("POST", f"{path}/samples", chunk)

    with ThreadPoolExecutor(8) as pool:
        started = time.perf_counter()
        list(pool.map(feed, range(100)))
    rate = 100 * len(chunks) / (time.perf_counter() - started)
    print(f"chunks of 100 samples of 8 channels: {rate:.0f} a second")

    send, long = (
        partial(service.call, "POST", f"{open_stream(service)}/samples"),
        encode({"states": log[5000:]}),
    )
    for name, rounds in (("at first", 0), ("after a million samples", 10)):
        for _ in range(rounds):
            send(long)
        took = statistics.median(seconds(partial(send, own)) for own in chunks)
        print(f"one such chunk {name}: {1e3 * took:.1f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["skab", "simulated", "speed"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--sets", type=int, default=4)
    arguments = parser.parse_args()
    with serving(DATABASE_URL) as running:
        if arguments.study == "skab":
            skab(running, arguments.folder)
        elif arguments.study == "simulated":
            simulated(running, arguments.sets)
        else:
            speed(running)
