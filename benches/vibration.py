"""Vibration through HTTP: speed beside another binary and SciPy, memory, and faults in real runs."""

import argparse
import io
import statistics
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft, ndimage, signal
from scipy.io import wavfile

from machines import Array, Random
from recordings import read_machine
from service import BINARY, Json, Service, encode, serving
from timing import in_turns, seconds

RATE = 50_000
CHANNELS = 3
# Of a gear stage with 23 teeth: each order's amplitude.
ORDERS = {1: 0.3, 2: 0.15, 22: 0.2, 23: 1.0, 24: 0.2, 46: 0.5, 69: 0.25}
PLANTED_RUNS = 12


def gearbox(random: Random, samples: int) -> Array:
    """Samples × channels at 3,000 rpm ± 1.5%, whose lines vary by 2 dB from unit to unit."""
    turns = np.arange(samples)[:, None] * random.normal(50, 0.75) / RATE
    run: Array = 0.4 * signal.lfilter([1], [1, -0.6], random.normal(size=(samples, CHANNELS)), axis=0)
    for order, size in ORDERS.items():
        sizes, phases = size * 10 ** random.normal(0, 0.1, CHANNELS), random.uniform(0, 7, CHANNELS)
        run += sizes * np.sin(2 * np.pi * order * turns + phases)
    return run / 10


def wav(run: Array) -> bytes:
    file = io.BytesIO()
    wavfile.write(file, RATE, run.astype(np.float32))
    return file.getvalue()


def upload(service: Service, runs: int, samples: int) -> None:
    random = np.random.default_rng(0)
    service.call("POST", "/v1/datasets?name=gear", wav(gearbox(random, samples)))
    for _ in range(runs - 1):
        service.call("POST", "/v1/datasets/gear/trajectories", wav(gearbox(random, samples)))


def seconds_a_verdict(service: Service, bodies: Sequence[bytes]) -> float:
    path = "/v1/models/gear/score?steps=false&record=false"
    return statistics.median(seconds(partial(service.call, "POST", path, body)) for body in bodies)


def octaves(bins: int) -> list[tuple[int, int]]:
    edges = (bins * 2 ** -(np.arange(12) / 2)).astype(int)
    return list(zip(edges[2:], edges, strict=False))


def with_scipy(run: Array) -> list[float]:
    """The largest line, beat and impact above their floors, without any comparison with good runs."""
    power = np.log(signal.welch(run.T, nperseg=8192)[1])
    found = [(power - ndimage.median_filter(power, (1, 41))).max()]
    bins = fft.rfft(run.T * signal.get_window(("tukey", 0.02), len(run)))
    white = bins / np.sqrt(ndimage.uniform_filter1d(np.abs(bins) ** 2, 65))
    for low, high in octaves(bins.shape[1]):
        envelope = np.abs(fft.ifft(white[:, low:high], 2 * (high - low))) ** 2
        beats = np.abs(fft.rfft(envelope)[:, 5 : (high - low) // 3]) ** 2
        for powers in (ndimage.uniform_filter1d(envelope, 3), beats):
            found.append((powers.max(1) / np.median(powers, 1)).max())
    return found


def transforms_alone(run: Array) -> None:
    """Those that the three tests make, with SciPy on one core."""
    fft.rfft(run.T)
    bins = fft.rfft(run.T)
    for low, high in [(0, bins.shape[1]), *octaves(bins.shape[1])]:
        fft.rfft(fft.ifft(bins[:, low:high], fft.next_fast_len(4 * (high - low) // 3)).real)


def speed(arguments: argparse.Namespace) -> None:
    random = np.random.default_rng(1)
    runs = [gearbox(random, RATE) for _ in range(9)]
    as_json = [encode({"states": run.round(6), "dt": 1 / RATE}) for run in runs]
    with serving(binary=arguments.other) as other, serving() as own:
        for service in (other, own):
            upload(service, 30, RATE)
        trainings = (partial(seconds, partial(service.train, "gear")) for service in (other, own))
        print("Training on 30 runs: {:.2f} → {:.2f} s".format(*in_turns(*trainings, rounds=3)))
        for name, bodies in {"WAV": [wav(run) for run in runs], "JSON": as_json}.items():
            before, after = in_turns(*(partial(seconds_a_verdict, each, bodies) for each in (other, own)))
            print(f"A verdict on {name}: {1e3 * before:.1f} → {1e3 * after:.1f} ms")
    rivals = in_turns(*(partial(seconds, partial(work, runs[0])) for work in (with_scipy, transforms_alone)))
    print(f"The tests with SciPy: {1e3 * rivals[0]:.1f} ms, and their transforms: {1e3 * rivals[1]:.1f} ms")


def growth(_: argparse.Namespace) -> None:
    print("| Runs × samples | Training | A verdict | Peak memory |\n|---|---|---|---|")
    for runs, samples in [(30, 20_000), (30, 200_000), (100, 200_000)]:
        with serving() as service:
            upload(service, runs, samples)
            training = seconds(partial(service.train, "gear"))
            verdict = seconds_a_verdict(service, [wav(gearbox(np.random.default_rng(1), samples))] * 9)
            cells = f"{training:.1f} s | {1e3 * verdict:.1f} ms | {service.peak_megabytes():,.0f} MB"
            print(f"| {runs} × {samples:,} | {cells} |", flush=True)


def tone(random: Random, samples: int) -> Array:
    wave: Array = np.sqrt(2) * np.sin(random.uniform(0.2, 2.5) * np.arange(samples) + random.uniform(0, 7))
    return wave


def click(random: Random, samples: int) -> Array:
    since = np.maximum(np.arange(samples) - random.integers(samples // 10, samples * 9 // 10), 0)
    ring: Array = np.exp(-since / 6) * np.sin(random.uniform(1.5, 2.6) * since)
    return ring


def dent(random: Random, samples: int) -> Array:
    distance = (np.arange(samples) - random.uniform(0.2, 0.8) * samples) / max(1.5, 0.012 * samples)
    bell: Array = -np.exp(-(distance**2))
    return bell


def half_found(service: Service, runs: list[Json], name: str, fault: Callable[[Random, int], Array]) -> float:
    """The size with which half the runs fail, in the channel's standard deviations. At most 16."""
    spread = statistics.median(float(np.std(run["columns"][name])) for run in runs)
    low, high = -10.0, 4.0
    for _ in range(8):
        middle, random, changed = (low + high) / 2, np.random.default_rng(3), []
        for run in runs:
            readings = run["columns"][name] + 2**middle * spread * fault(random, len(run["columns"][name]))
            changed.append({"columns": {**run["columns"], name: readings}})
        failed = sum(not score["passed"] for score in service.score_all("m", changed))
        low, high = (low, middle) if 2 * failed > len(runs) else (middle, high)
    return float(2**high)


def planted(arguments: argparse.Namespace) -> None:
    print("| Set | Tone | Click | Dent |\n|---|---|---|---|")
    for folder in arguments.machines:
        machine = read_machine(folder)
        name = next(name for name in machine.training[0]["columns"] if name not in ["t", *machine.inputs])
        with serving(binary=arguments.binary) as service:
            service.upload("m", {"inputs": machine.inputs, "trajectories": machine.training})
            service.train("m")
            runs = machine.good[:PLANTED_RUNS]
            cells = [f"{half_found(service, runs, name, fault):.3g}" for fault in (tone, click, dent)]
        print(f"| `{folder.name}` | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    studies = parser.add_subparsers(required=True)
    timing = studies.add_parser("speed", help="one second of three channels at 50 kHz")
    timing.add_argument("other", type=Path, help="the binary to compare with")
    timing.set_defaults(study=speed)
    studies.add_parser("growth", help="longer runs, and more of them").set_defaults(study=growth)
    planting = studies.add_parser("planted", help="the faults that half of some real good runs fail with")
    planting.add_argument("machines", type=Path, nargs="+", help="folders, as for `plumbline benchmark`")
    planting.add_argument("--binary", type=Path, default=BINARY)
    planting.set_defaults(study=planted)
    arguments = parser.parse_args()
    arguments.study(arguments)


if __name__ == "__main__":
    main()
