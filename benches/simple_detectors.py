"""The AUC of seven short scripts that an engineer might write for real machines, and the best of them."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.spatial.distance import cdist
from sklearn.covariance import LedoitWolf
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

from machines import Array
from recordings import RealMachine, read_machine, signals

# Takes training runs, runs to judge and the number of channels. A run is samples × standardised signals.
# Gives each judged run a number that grows with the evidence against it.
Detector = Callable[[list[Array], list[Array], int], Array]

ARX_ORDER = 3
KEPT_VARIANCE = 0.95
WELCH_SEGMENT = 256
WELCH_BANDS = 32
TINY = 1e-9


def curves(training: list[Array], runs: list[Array]) -> tuple[Array, Array]:
    """One row a run, which is cut to the usual length or holds its last value until then."""
    length = int(np.median([len(run) for run in training]))

    def unfolded(some: list[Array]) -> Array:
        return np.array([run[np.minimum(np.arange(length), len(run) - 1)].ravel() for run in some])

    return unfolded(training), unfolded(runs)


def standardised(known: Array, new: Array) -> tuple[Array, Array]:
    """No entry's spread counts as less than a hundredth of the usual one."""
    spread = known.std(axis=0)
    spread = np.maximum(spread, spread.mean() / 100 + TINY)
    return (known - known.mean(axis=0)) / spread, (new - known.mean(axis=0)) / spread


def features(run: Array) -> Array:
    centred = run - run.mean(axis=0)
    kurtosis = (centred**4).mean(axis=0) / (centred.var(axis=0) ** 2 + TINY)
    roughness = np.diff(run, axis=0).std(axis=0)
    summaries = [
        run.mean(axis=0),
        run.std(axis=0),
        run.min(axis=0),
        run.max(axis=0),
        run[-1],
        roughness,
        kurtosis,
    ]
    return np.append(summaries, len(run))


def summarised(training: list[Array], runs: list[Array]) -> tuple[Array, Array]:
    known, new = (np.array([features(run) for run in some]) for some in (training, runs))
    spread = known.std(axis=0) + TINY
    return (known - known.mean(axis=0)) / spread, (new - known.mean(axis=0)) / spread


def envelope(training: list[Array], runs: list[Array], _: int) -> Array:
    return np.asarray(np.abs(standardised(*curves(training, runs))[1]).max(axis=1))


def pca(training: list[Array], runs: list[Array], _: int) -> Array:
    """What the main components of whole runs leave unexplained."""
    known, new = standardised(*curves(training, runs))
    model = PCA(KEPT_VARIANCE, svd_solver="full").fit(known)
    return np.asarray(((new - model.inverse_transform(model.transform(new))) ** 2).sum(axis=1))


def nearest_curve(training: list[Array], runs: list[Array], _: int) -> Array:
    return np.asarray(cdist(*curves(training, runs)).min(axis=0))


def isolation_forest(training: list[Array], runs: list[Array], _: int) -> Array:
    known, new = summarised(training, runs)
    return -np.asarray(IsolationForest(random_state=0).fit(known).score_samples(new))


def mahalanobis(training: list[Array], runs: list[Array], _: int) -> Array:
    known, new = summarised(training, runs)
    return np.asarray(LedoitWolf().fit(known).mahalanobis(new))


def arx(training: list[Array], runs: list[Array], channels: int) -> Array:
    """The mean squared error of a linear prediction of each sample."""

    def regression(run: Array) -> tuple[Array, Array]:
        lags = [run[ARX_ORDER - lag : len(run) - lag] for lag in range(1, ARX_ORDER + 1)]
        return np.column_stack([*lags, np.ones(len(run) - ARX_ORDER)]), run[ARX_ORDER:, :channels]

    past, present = (np.vstack(parts) for parts in zip(*map(regression, training), strict=True))
    weights = np.linalg.lstsq(past, present, rcond=None)[0]
    spread = (present - past @ weights).std(axis=0) + TINY
    return np.array(
        [(((now - before @ weights) / spread) ** 2).mean() for before, now in map(regression, runs)]
    )


def welch(training: list[Array], runs: list[Array], channels: int) -> Array:
    """The distance to the nearest run in the logarithms of band powers."""
    segment = min(WELCH_SEGMENT, *(len(run) for run in training))

    def bands(run: Array) -> Array:
        power = signal.welch(run[:, :channels], nperseg=min(segment, len(run)), nfft=segment, axis=0)[1]
        parts = np.array_split(power, min(WELCH_BANDS, len(power)))
        means: Array = np.concatenate([part.mean(axis=0) for part in parts])
        return np.log(means + TINY**2)

    known, new = (np.array([bands(run) for run in some]) for some in (training, runs))
    return np.asarray(cdist(*standardised(known, new)).min(axis=0))


DETECTORS: list[Detector] = [envelope, pca, nearest_curve, isolation_forest, arx, mahalanobis, welch]


def areas(machine: RealMachine) -> list[float]:
    training, runs = (
        [signals(run, machine) for run in some] for some in (machine.training, machine.good + machine.bad)
    )
    samples = np.vstack(training)
    centre, spread = samples.mean(axis=0), np.where(samples.std(axis=0) > 0, samples.std(axis=0), 1)
    training, runs = ([(run - centre) / spread for run in some] for some in (training, runs))
    is_bad = np.arange(len(runs)) >= len(machine.good)
    channels = samples.shape[1] - len(machine.inputs)
    return [roc_auc_score(is_bad, detector(training, runs, channels)) for detector in DETECTORS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    names = [detector.__name__ for detector in DETECTORS]
    print("Set", *names, "best", sep="\t")
    rows = []
    for folder in filter(Path.is_dir, parser.parse_args().folders):
        row = areas(read_machine(folder))
        rows.append([*row, max(row)])
        print(
            folder.name,
            *(f"{area:.3f}" for area in rows[-1]),
            names[int(np.argmax(row))],
            sep="\t",
            flush=True,
        )
    print("Mean", *(f"{area:.3f}" for area in np.mean(rows, axis=0)), sep="\t")


if __name__ == "__main__":
    main()
