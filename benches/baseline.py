"""What a user would build instead: the same test on scikit-learn, NumPy and SciPy, behind FastAPI.

uvicorn imports `app`, which trains on the request in the file named by BASELINE_MODEL.
"""

import os
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
import orjson
from fastapi import FastAPI, Request, Response
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial.distance import cdist
from scipy.special import chdtrc
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel

from machines import Array
from service import Json, encode


class Detector:
    """Fits one kernel for all channels, from a single start, as scikit-learn does by default."""

    def __init__(
        self, runs: Sequence[Array], process_noise: float, hyperparameters: Json | None = None
    ) -> None:
        given = hyperparameters or {"signal_std": 1.0, "length_scale": 1.0}
        kernel = ConstantKernel(given["signal_std"] ** 2) * RBF(given["length_scale"])
        optimizer = None if hyperparameters else "fmin_l_bfgs_b"
        self.gp = GaussianProcessRegressor(kernel, alpha=process_noise, optimizer=optimizer)
        self.gp.fit(np.vstack([run[:-1] for run in runs]), np.vstack([np.diff(run, axis=0) for run in runs]))
        self.signal = float(self.gp.kernel_.k1.constant_value)
        self.length = float(self.gp.kernel_.k2.length_scale)

    def kernel(self, left: Array, right: Array) -> Array:
        values: Array = self.signal * np.exp(cdist(left, right, "sqeuclidean") / (-2 * self.length**2))
        return values

    def score(self, states: Array, process: float, observation: float) -> dict[str, Array]:
        """Works on the fitted factors directly, which is quicker than `predict(return_cov=True)`."""
        points, training, weights = states[:-1], self.gp.X_train_, self.gp.alpha_
        steps, channels = points.shape
        cross = self.kernel(points, training)
        predicted = cross @ weights
        explained = solve_triangular(self.gp.L_, cross.T, lower=True, check_finite=False)
        posterior = self.kernel(points, points) - explained.T @ explained

        pulls = cross @ (weights[:, :, None] * training[:, None, :]).reshape(len(training), -1)
        slopes = pulls.reshape(steps, channels, channels) - predicted[:, :, None] * points[:, None, :]
        identity, step = np.eye(channels), np.arange(steps)
        transition = identity + slopes / self.length**2
        own = observation * transition @ transition.transpose(0, 2, 1) + (observation + process) * identity

        covariance = np.zeros((steps, channels, steps, channels))
        for channel in range(channels):
            covariance[:, channel, :, channel] = posterior
        covariance[step, :, step, :] += own
        # The factorisation reads only the lower triangle.
        covariance[step[1:], :, step[:-1], :] -= observation * transition[1:]
        factor = cholesky(
            covariance.reshape(steps * channels, -1), lower=True, overwrite_a=True, check_finite=False
        )

        observed = np.diff(states, axis=0)
        z = solve_triangular(factor, (observed - predicted).ravel(), lower=True, check_finite=False)
        return {
            "p_value": chdtrc(z.size, z @ z),
            "observed": observed,
            "predicted": predicted,
            "gp_variance": np.repeat(np.diag(posterior)[:, None], channels, axis=1),
            "noise_variance": np.einsum("kii->ki", own),
            "z": z.reshape(steps, channels),
        }


def answer(result: dict[str, Array]) -> Json:
    """The verdict and the same per-step diagnostics that Plumbline sends."""
    z, p_value = result["z"], float(result["p_value"])
    columns = {
        "observed": result["observed"],
        "predicted": result["predicted"],
        "residual": result["observed"] - result["predicted"],
        "std": np.sqrt(result["gp_variance"] + result["noise_variance"]),
        "gp_std": np.sqrt(result["gp_variance"]),
        "noise_std": np.sqrt(result["noise_variance"]),
        "z": z,
        "p_value": chdtrc(z.shape[1], (z * z).sum(axis=1)),
        "index": np.arange(len(z)),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    steps = [dict(zip(columns, row, strict=True)) for row in rows]
    return {"passed": p_value >= 0.01, "p_value": p_value, "steps": steps}


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    model = orjson.loads(Path(os.environ["BASELINE_MODEL"]).read_bytes())
    app.state.detector = Detector(
        list(np.array(model["runs"])), model["process_noise"], model["hyperparameters"]
    )
    yield


app = FastAPI(lifespan=lifespan)


@app.post("/score")
async def score(request: Request) -> Response:
    body = orjson.loads(await request.body())
    result = app.state.detector.score(np.array(body["states"]), **body["noise"])
    return Response(encode(answer(result)), media_type="application/json")
