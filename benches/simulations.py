"""False alarms, detection and explanations of `auto` on simulated machines, through the API."""

import argparse
from dataclasses import dataclass, field

import numpy as np

from machines import Chain, Fault, Random, coloured, heavy_tailed
from service import Json, Service, serving

GOOD_RUNS = 200
FAULTY_RUNS = 30
FAULTY_STIFFNESS = 1.3


@dataclass(frozen=True)
class Scenario:
    name: str
    machine: Chain = field(default_factory=Chain)
    training_runs: int = 30
    training_samples: int = 100
    test_samples: int = 100
    bad_training_runs: int = 0


SCENARIOS = [
    Scenario("Gaussian noise"),
    Scenario("24 channels", Chain(pendulums=12)),
    Scenario("Heavy-tailed noise (t, 3 dof)", Chain(noise=heavy_tailed)),
    Scenario("Coloured noise", Chain(noise=coloured)),
    Scenario("Quantised at 5 noise sigmas", Chain(quantum=0.1)),
    Scenario("Units vary: stiffness 3%, noise 15%", Chain(unit_variation=0.03)),
    Scenario("Programmed cycle, units vary", Chain(unit_variation=0.03, programmed=True)),
    Scenario("Runs a fifth as long", test_samples=20),
    Scenario("Runs ten times as long", test_samples=1000),
    Scenario("Ten times as long, heavy tails", Chain(noise=heavy_tailed), test_samples=1000),
    Scenario("Ten times as long, units vary", Chain(unit_variation=0.03), test_samples=1000),
    Scenario("One long log", training_runs=1, training_samples=3000),
    Scenario("3 training runs", training_runs=3),
    Scenario("5 training runs, units vary", Chain(unit_variation=0.03), training_runs=5),
    Scenario("200 training runs", training_runs=200),
    Scenario("A faulty unit among the training runs", bad_training_runs=1),
]


def p_values(service: Service, runs: list[Json], is_partial: bool) -> list[float]:
    return [score["p_value"] for score in service.score_all("machine", runs, {"partial": is_partial})]


def rates(service: Service, scenario: Scenario, sets: int, random: Random) -> str:
    machine, good, faulty = scenario.machine, [], []
    is_partial = scenario.test_samples < scenario.training_samples and scenario.training_runs > 2
    for _ in range(sets):
        runs = machine.runs(random, scenario.training_runs, scenario.training_samples)
        runs += machine.runs(random, scenario.bad_training_runs, scenario.training_samples, FAULTY_STIFFNESS)
        service.upload("machine", {"trajectories": runs})
        service.train("machine")
        good += p_values(service, machine.runs(random, GOOD_RUNS, scenario.test_samples), is_partial)
        faulty += p_values(
            service, machine.runs(random, FAULTY_RUNS, scenario.test_samples, FAULTY_STIFFNESS), is_partial
        )
    false_alarms = " / ".join(f"{np.mean(np.array(good) < alpha):.1%}" for alpha in (0.01, 0.05))
    return f"| {scenario.name} | {false_alarms} | {np.mean(np.array(faulty) < 0.01):.0%} |"


def explanations(service: Service, sets: int, random: Random) -> list[str]:
    machine = Chain(pendulums=2)
    kinds = {"A push of 1.5 sigma": (1.5, 0.0), "A push of 4 sigma": (4.0, 0.0), "Noise × 2.2": (0.0, 2.0)}
    found: dict[str, list[tuple[bool, int]]] = {name: [] for name in kinds}
    for _ in range(sets):
        service.upload("machine", {"trajectories": machine.runs(random, 30, 100)})
        service.train("machine")
        for name, (push, extra_noise) in kinds.items():
            faults = [Fault(run % 4, int(random.integers(20, 70)), push, extra_noise) for run in range(20)]
            runs = [machine.runs(random, 1, 100, fault=fault)[0] for fault in faults]
            for fault, score in zip(faults, service.score_all("machine", runs), strict=True):
                if not score["passed"]:
                    first = int(np.argmax([channel["share"] for channel in score["channels"]]))
                    found[name].append((first == fault.channel, abs(score["onset_index"] - fault.onset)))
    return [
        f"| {name} | {len(hits) / (20 * sets):.0%} | {np.mean([hit[0] for hit in hits]):.0%} "
        f"| {np.median([hit[1] for hit in hits]):.0f} |"
        for name, hits in found.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=20, help="training sets a scenario")
    parser.add_argument("--only", default="", help="run the scenarios whose name holds this")
    arguments = parser.parse_args()
    with serving() as service:
        print("| Scenario | Good rejected at 1% / 5% | Faulty rejected at 1% |\n|---|---|---|")
        for seed, scenario in enumerate(SCENARIOS):
            if arguments.only in scenario.name:
                print(rates(service, scenario, arguments.sets, np.random.default_rng(seed)), flush=True)
        if arguments.only in "explanations":
            print(
                "\n| Fault in one of 4 channels | Detected | That channel first | Median onset error, steps |"
            )
            print("|---|---|---|---|")
            print("\n".join(explanations(service, arguments.sets, np.random.default_rng(len(SCENARIOS)))))


if __name__ == "__main__":
    main()
