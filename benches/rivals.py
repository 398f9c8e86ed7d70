"""`auto` beside what a Python user would build for the same job. Needs requirements-rivals.txt."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import gpytorch
import numpy as np
import torch
from aeon.anomaly_detection.collection import ROCKAD
from sklearn.metrics import roc_auc_score

from machines import Array
from recordings import RealMachine, read_machine, signals
from service import Json, Service, serving

# Gives a run a number that grows with the evidence against it.
Scorer = Callable[[Json], float]

# Of the good and of the bad runs, spread evenly.
MOST_TESTED = 100
INDUCING_POINTS = 128
ADAM_STEPS = 400
BATCH_STEPS = 512


def standardiser(values: Array) -> Callable[[Array], Array]:
    centre, spread = values.mean(axis=0), values.std(axis=0)
    return lambda own: (own - centre) / np.where(spread > 0, spread, 1)


class SparseProcesses(gpytorch.models.ApproximateGP):
    """One variational Gaussian process a channel, with a length scale for each feature."""

    def __init__(self, inducing: torch.Tensor, channels: int) -> None:
        batch = torch.Size([channels])
        posterior = gpytorch.variational.CholeskyVariationalDistribution(len(inducing), batch_shape=batch)
        points = inducing.repeat(channels, 1, 1)
        super().__init__(gpytorch.variational.VariationalStrategy(self, points, posterior))
        kernel = gpytorch.kernels.RBFKernel(ard_num_dims=inducing.shape[1], batch_shape=batch)
        kernel.lengthscale = inducing.shape[1] ** 0.5
        self.kernel = gpytorch.kernels.ScaleKernel(kernel, batch_shape=batch)
        self.mean = gpytorch.means.LinearMean(inducing.shape[1], batch_shape=batch)
        torch.nn.init.zeros_(self.mean.weights)
        torch.nn.init.zeros_(self.mean.bias)

    def forward(self, features: torch.Tensor) -> gpytorch.distributions.MultivariateNormal:
        return gpytorch.distributions.MultivariateNormal(self.mean(features), self.kernel(features))


def sparse_gp(machine: RealMachine) -> Scorer:
    """Predicts each step from the signals and their last change, and scores the mean squared z."""
    channels = signals(machine.training[0], machine).shape[1] - len(machine.inputs)

    def steps(run: Json) -> Array:
        values = signals(run, machine)
        changes = np.diff(values, axis=0)
        return np.hstack([changes[1:, :channels], changes[1:, channels:], values[1:-1], changes[:-1]])

    def split(own: Array) -> tuple[torch.Tensor, torch.Tensor]:
        scaled = torch.tensor(standardised(own), dtype=torch.float32)
        return scaled[:, channels:], scaled[:, :channels].T

    training = np.vstack([steps(run) for run in machine.training])
    standardised = standardiser(training)
    features, targets = split(training)
    torch.manual_seed(0)
    model = SparseProcesses(features[torch.randperm(len(features))[:INDUCING_POINTS]], channels)
    noise = gpytorch.likelihoods.GaussianLikelihood(batch_shape=torch.Size([channels]))
    bound = gpytorch.mlls.VariationalELBO(noise, model, num_data=len(features))
    optimiser = torch.optim.Adam([*model.parameters(), *noise.parameters()], lr=0.03)
    for _ in range(ADAM_STEPS):
        chosen = torch.randint(len(features), (BATCH_STEPS,))
        optimiser.zero_grad()
        (-bound(model(features[chosen]), targets[:, chosen]).sum()).backward()
        optimiser.step()
    model.eval()
    noise.eval()

    def score(run: Json) -> float:
        features, targets = split(steps(run))
        with torch.no_grad():
            predicted = noise(model(features))
            return float(((targets - predicted.mean) ** 2 / predicted.variance).mean())

    return score


def rockad(machine: RealMachine) -> Scorer:
    """With its defaults. It needs runs of one length, so each is stretched to the usual one."""
    training = [signals(run, machine) for run in machine.training]
    standardised = standardiser(np.vstack(training))
    places = np.linspace(0, 1, int(np.median([len(run) for run in training])))

    def series(run: Array) -> Array:
        return np.array([np.interp(places, np.linspace(0, 1, len(run)), own) for own in standardised(run).T])

    detector = ROCKAD(n_jobs=-1, random_state=0).fit(np.array([series(run) for run in training]))
    return lambda run: float(detector.predict(series(signals(run, machine))[None])[0])


def plumbline(service: Service, name: str, machine: RealMachine) -> Scorer:
    service.upload(name, {"trajectories": machine.training, "inputs": machine.inputs})
    service.train(name)
    path, options = f"/v1/models/{name}/score", {"steps": False, "record": False}
    return lambda run: -float(service.call("POST", path, {**run, **options})["log10_p"])


def trial(train: Callable[[], Scorer], machine: RealMachine) -> str:
    """Runs are scored one at a time, as a bench sends them."""
    good, bad = (runs[:: -(-len(runs) // MOST_TESTED)] for runs in (machine.good, machine.bad))
    started = time.perf_counter()
    score = train()
    trained = time.perf_counter()
    scores = [score(run) for run in good + bad]
    a_run = (time.perf_counter() - trained) / len(scores)
    auc = roc_auc_score([0] * len(good) + [1] * len(bad), scores)
    return f"{auc:.3f}, {trained - started:.1f} s, {1e3 * a_run:.1f} ms"


def row(service: Service, folder: Path) -> str:
    machine = read_machine(folder)
    # Numba compiles at the first call, which a service would pay only once.
    rockad(machine)(machine.good[0])
    cells = [
        trial(lambda: plumbline(service, folder.name, machine), machine),
        trial(lambda: sparse_gp(machine), machine),
        trial(lambda: rockad(machine), machine),
    ]
    return f"| `{folder.name}` | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machines", type=Path, nargs="+", help="folders, as for `plumbline benchmark`")
    print("| AUC, training, a run | Plumbline | GPyTorch | ROCKAD |\n|---|---|---|---|")
    with serving() as service:
        for folder in parser.parse_args().machines:
            print(row(service, folder), flush=True)


if __name__ == "__main__":
    main()
