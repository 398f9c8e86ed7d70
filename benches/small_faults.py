"""Writes ten simulated benches for `plumbline benchmark`. Each has one nuisance and one small fault."""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np
import orjson
from scipy import ndimage, signal

from machines import Array, Random
from service import Json

# Each column is an array, or one value for the whole run.
Run = dict[str, Array | float | str]
Bench = Callable[[Random, bool], Run]

# The files, with their numbers of runs and whether those are bad.
PARTS = [("train", 40, False), ("good", 100, False), ("bad", 50, True)]
# Of vibration, in hertz. Each run lasts a second.
RATE = 12800
MESH_ORDERS = {1: 0.3, 2: 0.15, 22: 0.2, 23: 1, 24: 0.2, 46: 0.5, 69: 0.25}


def sampled(dt: float, **signals: Array) -> Run:
    samples = len(next(iter(signals.values())))
    times = np.round(np.arange(samples) * dt, 9)
    return {"t": times, **{name: values.round(5) for name, values in signals.items()}}


def coloured_noise(random: Random, samples: int, memory: float) -> Array:
    warm_up = 200
    white = random.normal(size=samples + warm_up)
    return np.asarray(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)[warm_up:])


def press_force(progress: Array) -> Array:
    """In kN, over the share of the stroke."""
    corners = np.interp(progress, [0.15, 0.2, 0.25, 0.6, 0.68, 0.76, 0.8], [0, 3, 2.4, 6, 10, 10, 0])
    return np.asarray(ndimage.gaussian_filter1d(corners, 1.5))


def stroke(random: Random, peak: float) -> Array:
    return peak / 10 * press_force(np.arange(200) / 200) + 0.03 * coloured_noise(random, 200, 0.5)


def late_trigger(random: Random, is_bad: bool) -> Run:
    """The start varies by 8% of the stroke. A crack takes 0.3 kN off a few samples."""
    progress = (np.arange(400) / 400 - random.uniform(-0.08, 0.08)) * random.normal(1, 0.02)
    crack = 0.3 * is_bad * np.exp(-(((progress - random.uniform(0.3, 0.55)) / 0.012) ** 2))
    force = random.normal(1, 0.03) * press_force(progress) - crack
    return sampled(0.005, force=force + 0.03 * coloured_noise(random, 400, 0.5))


def varying_wait(random: Random, is_bad: bool) -> Run:
    """Each phase's length varies threefold. With a leak, the held pressure sags."""
    lengths = [random.integers(20, 60), random.integers(60, 180), random.integers(100, 200), 50]
    command = np.repeat([0.0, 4.0, 10.0, 0.0], np.array(lengths))
    sag = 1 - 5e-5 * is_bad * np.cumsum(command == 10)
    pressure = signal.lfilter([0.2], [1, -0.8], command * random.normal(1, 0.02) * sag)
    return sampled(0.01, command=command, pressure=pressure + random.normal(0, 0.02, len(command)))


def part_numbers(random: Random, is_bad: bool) -> Run:
    """Six parts take 6 to 16 kN. A bad unit is 6% off."""
    part = random.integers(6)
    peak = (6 + 2 * part) * random.normal(1 + 0.06 * is_bad * random.choice([-1, 1]), 0.01)
    return sampled(0.01, force=stroke(random, float(peak))) | {"part": f"P{part}"}


def load_cells(random: Random, is_bad: bool) -> Run:
    """Four benches differ in gain and offset. A bad unit takes 5% less force."""
    bench = random.integers(4)
    gain, offset = [(0.96, 0), (1, 0.2), (1.04, -0.1), (0.98, 0.1)][bench]
    force = stroke(random, 10 * random.normal(1 - 0.05 * is_bad, 0.01))
    return sampled(0.01, force=force * gain + offset) | {"bench": f"B{bench}"}


def warming_oil(random: Random, is_bad: bool) -> Run:
    """The force falls by 1% a kelvin. A bad unit takes 5% more."""
    oil = round(random.uniform(20, 45), 1)
    peak = 10 * np.exp(-0.01 * (oil - 30)) * random.normal(1 + 0.05 * is_bad, 0.01)
    return sampled(0.01, force=stroke(random, peak)) | {"oil": oil}


def servo(random: Random, is_bad: bool) -> Run:
    """Units differ in gain and stiffness, and recipes in height. A bad unit has 15% more damping."""
    command = random.uniform(0.8, 1.2) * np.repeat([0, 1, -0.5, 0.7, 0], [10, 50, 50, 50, 40])
    gain, stiffness, damping = random.normal(1, 0.03), random.normal(1, 0.01), 0.4 * (1 + 0.15 * is_bad)
    position, speed, states = 0.0, 0.0, []
    for force in command:
        spring = stiffness * (position + 0.2 * position**3)
        speed += 0.25 * (gain * force - spring - damping * speed) + random.normal(0, 0.01)
        position += 0.25 * speed
        states.append((position, speed))
    measured = np.array(states) + random.normal(0, 0.002, (len(states), 2))
    return sampled(0.01, command=command, position=measured[:, 0], speed=measured[:, 1])


def steady_speed(random: Random) -> Array:
    return random.normal(3000, 45) * (1 + 0.002 * coloured_noise(random, RATE, 0.999))


def gear_noise(random: Random, rpm: Array, whine: float = 0.0) -> Array:
    """Its lines vary by 2 dB from unit to unit, and its noise by 1 dB."""
    turns = np.cumsum(rpm) / 60 / RATE
    lines = [*MESH_ORDERS.items(), (random.choice([31.4, 37, 55.6]), whine)]
    vibration = np.zeros(len(rpm))
    for order, size in lines:
        level = size * 10 ** (random.normal(0, 2) / 20)
        vibration += level * np.sin(2 * np.pi * order * turns + random.uniform(0, 7))
    return vibration + 0.5 * 10 ** (random.normal(0, 1) / 20) * coloured_noise(random, len(rpm), 0.6)


def ringing(random: Random, impacts: Array) -> Array:
    """The housing resonates near 4.5 kHz."""
    samples = np.arange(60)
    response = np.exp(-samples / 6) * np.sin(2 * np.pi * random.normal(4500, 100) * samples / RATE)
    return np.convolve(impacts, response)[: len(impacts)].astype(np.float64)


def steady_whine(random: Random, is_bad: bool) -> Run:
    """The speed is not recorded. A bad unit has a new line 20 dB below the mesh."""
    return sampled(1 / RATE, vibration=gear_noise(random, steady_speed(random), 0.1 * is_bad))


def run_up(random: Random, is_bad: bool) -> Run:
    """The same line, while the recorded speed triples."""
    rpm = np.linspace(random.normal(1500, 60), random.normal(4500, 120), RATE)
    measured = rpm + random.normal(0, 2, RATE)
    return sampled(1 / RATE, rpm=measured, vibration=gear_noise(random, rpm, 0.1 * is_bad))


def pitted_bearing(random: Random, is_bad: bool) -> Run:
    """A pit strikes 3.58 times a turn, and adds about 1% to the power."""
    rpm = steady_speed(random)
    impacts = np.diff(np.floor(3.58 * np.cumsum(rpm) / 60 / RATE + random.uniform()), prepend=0)
    return sampled(1 / RATE, vibration=gear_noise(random, rpm) + 0.65 * is_bad * ringing(random, impacts))


def click(random: Random, is_bad: bool) -> Run:
    """A bad unit clicks once, less loudly than the usual peaks."""
    vibration = gear_noise(random, steady_speed(random))
    impact = (np.arange(RATE) == random.integers(100, RATE - 100)).astype(np.float64)
    return sampled(1 / RATE, vibration=vibration + 2 * is_bad * ringing(random, impact))


# Each with what training is told.
BENCHES: list[tuple[Bench, Json]] = [
    (late_trigger, {}),
    (varying_wait, {"inputs": ["command"]}),
    (part_numbers, {"conditions": ["part"]}),
    (load_cells, {"conditions": ["bench"]}),
    (warming_oil, {"conditions": ["oil"]}),
    (servo, {"inputs": ["command"]}),
    (steady_whine, {}),
    (run_up, {"inputs": ["rpm"], "speed": "rpm"}),
    (pitted_bearing, {}),
    (click, {}),
]


def write_runs(file: Path, runs: list[Run]) -> None:
    with file.open("w", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(["run", *runs[0]])
        for number, run in enumerate(runs, 1):
            columns = np.broadcast_arrays(number, *run.values())
            writer.writerows(zip(*(column.tolist() for column in columns), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    for seed in options.seeds:
        for bench, told in BENCHES:
            folder, random = options.folder / f"{bench.__name__}_{seed}", np.random.default_rng(seed)
            folder.mkdir(parents=True, exist_ok=True)
            for part, count, is_bad in PARTS:
                write_runs(folder / f"{part}.csv", [bench(random, is_bad) for _ in range(count)])
            (folder / "set.json").write_bytes(orjson.dumps({"inputs": []} | told))


if __name__ == "__main__":
    main()
