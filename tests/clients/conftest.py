"""A live service for the tests of this folder. Run them after `cargo test`, which builds it."""

import os
import random
import subprocess
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BINARY = os.environ.get("PLUMBLINE_BINARY", TARGET / "debug/plumbline")
RECIPES = ROOT / "recipes"
KEY = "the-first-key-of-the-tests"


def rows(generator, gain):
    pressure, flow = generator.uniform(-1, 1), 0.0
    for sample in range(40):
        valve = generator.uniform(-1, 1)
        yield f"{sample / 100},{pressure},{flow},{valve}"
        flow += 0.3 * (pressure - flow) + generator.gauss(0, 0.01)
        pressure += 0.2 * (gain * valve - pressure) + generator.gauss(0, 0.01)


class Service:
    def __init__(self, url, folder):
        self.url, self.folder = url, folder
        self.environment = {**os.environ, "PLUMBLINE_URL": url, "PLUMBLINE_KEY": KEY, "NO_PROXY": "127.0.0.1"}
        self.environment["PYTHONPATH"] = str(ROOT / "clients/python")

    def run(self, *command):
        return subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)

    def call(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False
            response = session.request(
                method, self.url + path, headers={"Authorization": f"Bearer {KEY}"}, **options
            )
        assert response.ok, response.text
        return response


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """With the model `pump`, which the curl recipe trains."""
    folder, generator = tmp_path_factory.mktemp("service"), random.Random(0)
    good = [f"{run},{row}" for run in range(30) for row in rows(generator, 1.0)]
    (folder / "good.csv").write_text("\n".join(["run,t,pressure,flow,valve", *good]))
    for name, gain in (("fine", 1.0), ("worn", 0.7)):
        (folder / f"{name}.csv").write_text("\n".join(["t,pressure,flow,valve", *rows(generator, gain)]))
    command = [BINARY, "serve", "--listen", "127.0.0.1:0", "--data-dir", folder]
    environment = {**os.environ, "PLUMBLINE_ADMIN_KEY": KEY, "RUST_LOG": "error"}
    environment["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            service = Service(process.stdout.readline().split()[-1], folder)
            service.curl = service.run("bash", RECIPES / "curl.sh", "good.csv", "worn.csv")
            yield service
        finally:
            process.terminate()
