"""Error rates of live runs, known faults, the drift chart and test planning, through the API."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from machines import Array, Random, Velocity, oscillator, pendulum, simulate
from recordings import read_machine
from service import Json, Service, serving

ALPHA = 0.05
START = (0.7, 0.4)
TRAINING_NOISE = {"process": 0.01}
PENDULUM_NOISE = {"process": 4e-4, "observation": 4e-4}
OSCILLATOR_NOISE = {"process": 1e-3, "observation": 1e-3}
KNOWN_FAULTS = {
    "imbalance": pendulum(imbalance=0.1),
    "damping": pendulum(damping=0.3),
    "stiffness": pendulum(stiffness=1.25),
}

# What one training set gives for each rate: one value a run.
Rates = dict[str, list[float]]
Study = Callable[[Service, Random], Rates]


def as_runs(states: Array) -> list[Json]:
    return [{"states": run} for run in states]


def scattered(random: Random, system: Velocity, runs: int, steps: int) -> list[Json]:
    return as_runs(simulate(random, system, random.uniform(-2, 2, (runs, 2)), steps, **TRAINING_NOISE))


def started(
    random: Random,
    system: Velocity,
    runs: int,
    noise: dict[str, float],
    steps: int = 20,
    start: Iterable[float] = START,
) -> list[Json]:
    return as_runs(simulate(random, system, np.tile(list(start), (runs, 1)), steps, **noise))


def learn(
    service: Service, runs: list[Json], settings: Json, faults: dict[str, list[Json]] | None = None
) -> None:
    for name, own in {"m": runs, **(faults or {})}.items():
        service.upload(name, {"trajectories": own})
    known = [{"name": name, "dataset": name} for name in faults or {}]
    service.train("m", {"alpha": ALPHA, "faults": known, **settings})


def rejected(service: Service, runs: list[Json], options: Json | None = None) -> list[float]:
    return [not score["passed"] for score in service.score_all("m", runs, options)]


def stream(service: Service, run: Json, options: Json) -> Json:
    """In one chunk, since the chunks do not change the result."""
    path = (
        "/v1/streams/" + service.call("POST", "/v1/streams", {"model": "m", "steps": False, **options})["id"]
    )
    status = service.call("POST", path + "/samples", run)
    service.call("DELETE", path)
    return status


def streams(service: Service, random: Random) -> Rates:
    rates, training, own = {}, scattered(random, pendulum(), 60, 14), {"noise": PENDULUM_NOISE}
    for method in ("chi2", "auto"):
        learn(service, training, {"method": method, "noise": TRAINING_NOISE})
        for label, system, samples in (("good", pendulum(), 200), ("faulty", pendulum(imbalance=0.3), 50)):
            runs = started(random, system, 30, PENDULUM_NOISE, samples - 1)
            rates[f"`{method}`: {label} streams that alarm within {samples} samples"] = [
                stream(service, run, own)["alarm"] for run in runs
            ]
        endless = stream(
            service,
            started(random, pendulum(), 1, PENDULUM_NOISE, 5000)[0],
            {**own, "samples_between_false_alarms": 1000},
        )
        rates[f"`{method}`: endless false alarms, as a share of the stated rate"] = [endless["alarms"] / 5]
    return rates


def known_fault(service: Service, random: Random) -> Rates:
    def runs(damping: float, count: int) -> list[Json]:
        return started(random, oscillator(damping), count, OSCILLATOR_NOISE)

    rates, good, bad = {}, runs(0.4, 30), runs(0.55, 10)
    for label, settings in (("learnt", {}), ("stated", {"noise": OSCILLATOR_NOISE})):
        learn(service, good, settings, {"damping": bad})
        rates[f"Noise {label}: good runs rejected"] = rejected(service, runs(0.4, 200))
        rates[f"Noise {label}: faulty runs rejected"] = rejected(service, runs(0.55, 100))
    return rates


def naming(service: Service, random: Random) -> Rates:
    def names(runs: list[Json]) -> list[str]:
        return [score["likely_fault"] for score in service.score_all("m", runs) if not score["passed"]]

    bad = {name: started(random, system, 10, PENDULUM_NOISE) for name, system in KNOWN_FAULTS.items()}
    learn(service, started(random, pendulum(), 30, PENDULUM_NOISE), {}, bad)
    rates = {"Good runs rejected": rejected(service, started(random, pendulum(), 100, PENDULUM_NOISE))}
    for fault, system in KNOWN_FAULTS.items():
        rates[f"Detections of {fault} named so"] = [
            name == fault for name in names(started(random, system, 40, PENDULUM_NOISE))
        ]
    unknown = {
        "a slipping encoder": started(random, pendulum(slip=0.3), 40, PENDULUM_NOISE),
        "a rattle": started(random, pendulum(), 40, {**PENDULUM_NOISE, "process": 4e-3}),
    }
    for fault, runs in unknown.items():
        rates[f"Detections of {fault}, unknown, left unnamed"] = [name == "" for name in names(runs)]
    return rates


def drift(service: Service, random: Random) -> Rates:
    learn(service, started(random, pendulum(), 30, PENDULUM_NOISE), {})
    service.score_all("m", started(random, pendulum(), 2000, PENDULUM_NOISE), {"record": True})
    alarms = service.call("GET", "/v1/models/m/drift")["items"][0]["alarms"]

    # With 40 degrees of freedom, a quarter more variance moves the statistic's normal score by one.
    learn(service, scattered(random, pendulum(), 60, 14), {"method": "chi2", "noise": TRAINING_NOISE})
    for count, scale in ((300, 1.0), (100, 1.25)):
        noise = {part: scale * variance for part, variance in PENDULUM_NOISE.items()}
        service.score_all(
            "m", started(random, pendulum(), count, noise), {"record": True, "noise": PENDULUM_NOISE}
        )
    points = service.call("GET", "/v1/models/m/control-chart?limit=100")["items"][::-1]
    delay = next((place for place, point in enumerate(points, 1) if point["alarm"]), len(points))
    return {
        "Alarms in control, as a share of one in 500 runs": [alarms / 4],
        "Runs until a shift of one sigma is found": [delay],
    }


def planning(service: Service, random: Random) -> Rates:
    learn(service, scattered(random, oscillator(), 30, 8), {"method": "chi2", "noise": TRAINING_NOISE})
    service.upload("bad", {"trajectories": scattered(random, oscillator(0.55), 30, 8)})
    request: Json = {"bounds": {"x1": [-2, 2], "x2": [-2, 2]}, "steps": 20, "noise": OSCILLATOR_NOISE}
    starts: dict[str, Iterable[float]] = {"the paper's start": START}
    for label, own in (
        ("the start planned for the fault", {"dataset": "bad"}),
        ("the start planned for any change", {}),
    ):
        starts[label] = service.call("POST", "/v1/models/m/plan", {**request, **own})["starts"][0]["state"]
    return {
        f"From {label}: {kind} runs rejected": rejected(
            service,
            started(random, oscillator(damping), 100, OSCILLATOR_NOISE, 20, start),
            {"noise": OSCILLATOR_NOISE},
        )
        for label, start in starts.items()
        for kind, damping in (("good", 0.4), ("faulty", 0.55))
    }


def real_streams(folder: Path) -> Study:
    """Deals the training and good runs out again for each set."""
    real = read_machine(folder)
    training, good, bad, inputs = real.training, real.good, real.bad, real.inputs

    def study(service: Service, random: Random) -> Rates:
        pool = [(training + good)[place] for place in random.permutation(len(training + good))]
        service.upload("m", {"inputs": inputs, "trajectories": pool[: len(training)]})
        service.train("m", {"alpha": ALPHA})
        tested = {
            "good": pool[len(training) :][:60],
            "bad": [bad[place] for place in random.permutation(len(bad))[:10]],
        }
        return {
            f"`{folder.name}`: {kind} streams that alarm": [stream(service, run, {})["alarm"] for run in runs]
            for kind, runs in tested.items()
        }

    return study


def main() -> None:
    studies: dict[str, Study] = {
        study.__name__: study for study in (streams, known_fault, naming, drift, planning)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "studies", nargs="*", default=list(studies), help="names, or folders of real machines"
    )
    parser.add_argument("--sets", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for name in arguments.studies:
        study = studies.get(name) or real_streams(Path(name))
        with serving() as service:
            sets = [
                study(service, np.random.default_rng([arguments.seed, number]))
                for number in range(arguments.sets)
            ]
        print(f"\n| {Path(name).name} | Mean | Standard error |\n|---|---|---|")
        for rate in sets[0]:
            means = [np.mean(own[rate]) for own in sets if own[rate]]
            print(f"| {rate} | {np.mean(means):.3f} | {np.std(means) / len(means) ** 0.5:.3f} |", flush=True)


if __name__ == "__main__":
    main()
